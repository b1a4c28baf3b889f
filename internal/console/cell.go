package console

import "time"

// cell is a value in a table or a fact. It shows whichever fields are set.
type cell struct {
	Text, Href string
	// Lines are several texts, one below the other.
	Lines []string
	// Note is a second line in smaller type.
	Note         string
	Mono, Number bool
	// Wrap lets long text break across lines. External opens Href in a new tab.
	Wrap, External bool
	// Pill is the text of a badge. Tone overrides its colour in pillTones.
	Pill, Tone string
	Time       *time.Time
	// Details is collapsed until the user expands it.
	Details string
	Actions []action
	Verdict badge
	// address asks [visit.addVerdicts] for the Verdict.
	address string
}

type badge struct{ Pill, Note string }

func textCell(value string) cell   { return cell{Text: value} }
func monoCell(value string) cell   { return cell{Text: value, Mono: true} }
func numberCell(value string) cell { return cell{Text: value, Number: true} }
func pillCell(value string) cell   { return cell{Pill: value} }

// timeCell shows a time, or the note otherwise if there is none.
func timeCell(at *time.Time, otherwise string) cell {
	if at == nil {
		return cell{Note: otherwise}
	}
	return cell{Time: at}
}

func activeCell(active bool) cell { return pillCell(choose(active, "active", "inactive")) }

// pillTones maps a badge's text to its tone, the CSS class that colours it.
var pillTones = map[string]string{
	"active": "good", "success": "good", "allowlisted": "good", "allow": "good", "fresh": "good", "loaded": "good", "in_step": "good", "reporting": "good",
	"blocked": "bad", "block": "bad", "manually_blocked": "bad", "MALICIOUS": "bad", "failure": "bad", "failing": "bad", "revoked": "bad", "silent": "bad", "refused": "bad",
	"scored": "warn", "SUSPICIOUS": "warn", "challenge": "warn", "overdue": "warn", "expired": "warn", "stale": "warn", "behind": "warn", "held": "warn", "skipped_locked": "warn",
	"running": "info", "admin": "info", "operator": "info",
}
