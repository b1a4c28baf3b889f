package agent

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"regexp"
	"time"

	"github.com/irdb-project/irdb/client"
)

// causeLog decides which failures of a repeated task are worth a line in the log:
// each change of cause, and a reminder now and then. The zero value is ready.
type causeLog struct {
	// last is the cause that was last logged, or empty after a success.
	last string
	// logged counts the lines for each cause since periodStart.
	logged      map[string]int
	periodStart time.Time
}

const (
	reminderInterval = 10 * time.Minute
	// Between two reminders, these bound the lines for a cause that comes and goes,
	// and for errors whose text is never the same.
	mostLinesPerCause = 5
	mostCauses        = 20
)

// isNews records a failure, and reports whether to log it.
func (c *causeLog) isNews(err error) bool {
	if c.logged == nil || time.Since(c.periodStart) >= reminderInterval {
		*c = causeLog{logged: map[string]int{}, periodStart: time.Now()}
	}
	cause := causeOf(err)
	if cause == c.last || c.logged[cause] == mostLinesPerCause || len(c.logged) == mostCauses {
		return false
	}
	c.last = cause
	c.logged[cause]++
	return true
}

// recovered records a success, and reports whether it ends a failure that was logged.
func (c *causeLog) recovered() bool {
	failed := c.last != ""
	c.last = ""
	return failed
}

var (
	addressWithPort = regexp.MustCompile(`(\[[^\]]*\]|[0-9.]+):[0-9]+`)
	number          = regexp.MustCompile(`[0-9]+`)
)

// causeOf leaves out of an error what differs from one try to the next: the
// request's URL, addresses and ports, times, and the names of temporary files.
func causeOf(err error) string {
	status := client.StatusOf(err)
	if failure, found := errors.AsType[*url.Error](err); found {
		err = failure.Err
	} else if failure, found := errors.AsType[*fs.PathError](err); found {
		err = failure.Err
	}
	text := addressWithPort.ReplaceAllString(err.Error(), "")
	return fmt.Sprint(status, " ", number.ReplaceAllString(text, ""))
}
