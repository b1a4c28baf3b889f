package iprepd

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/validate"
)

// The longest that a violation may suppress recovery, in seconds.
const (
	maxSuppress       = 14 * score.Day
	maxLegacySuppress = 3 * score.Day
)

func writeJSON[T any](c *call, status int, value T) {
	body, _ := json.Marshal(value) // our types have no field that can fail
	c.w.Header()["Content-Type"] = httpkit.JSONType
	c.w.WriteHeader(status)
	_, _ = c.w.Write(body)
}

func decode[T any](c *call, into *T) error {
	err := json.Unmarshal(c.body, into)
	if mismatch, found := errors.AsType[*json.UnmarshalTypeError](err); found && mismatch.Field != "" {
		return validate.Invalid(mismatch.Field, "must not be this "+mismatch.Value)
	} else if err != nil {
		return validate.Invalid("body", "must be JSON of the documented shape, with times in RFC 3339")
	}
	return nil
}

func (c *call) subject() validate.Subject {
	if c.legacy {
		return validate.Subject{Type: api.ObjectIP, Object: c.r.PathValue("object")}
	}
	return validate.Subject{Type: api.ObjectType(c.r.PathValue("type")), Object: c.r.PathValue("object")}
}

func (h *Handler) getReputation(c *call) error {
	defer h.statsd.time("http.get_reputation.timing")()
	entry, err := h.Verdicts.Reputation(c.subject())
	if err != nil {
		return err
	}
	if !c.legacy {
		entry.IP = ""
	}
	writeJSON(c, http.StatusOK, entry)
	return nil
}

func (h *Handler) setReputation(c *call) error {
	var in api.ReputationInput
	if err := decode(c, &in); err != nil {
		return err
	}
	_, err := h.Ingest.SetReputation(c.r.Context(), c.caller, c.subject(), in)
	return err
}

func (h *Handler) deleteReputation(c *call) error {
	return h.Ingest.DeleteReputation(c.r.Context(), c.caller, c.subject())
}

type violationRequest struct {
	Violation        string `json:"violation"`
	Object           string `json:"object"`
	IP               string `json:"ip"`
	SuppressRecovery int64  `json:"suppress_recovery"`
}

func (h *Handler) violateOne(c *call) error {
	var request violationRequest
	if err := decode(c, &request); err != nil {
		return err
	}
	request.Object = c.subject().Object
	return h.violate(c, []violationRequest{request})
}

func (h *Handler) violateMany(c *call) error {
	if kind := c.subject().Type; kind != api.ObjectIP && kind != api.ObjectEmail {
		return validate.Invalid("type", "must be ip or email")
	}
	// A fixed array bounds the memory: the decoder drops what does not fit.
	var slots [api.MaxBatchReports + 1]*violationRequest
	if err := decode(c, &slots); err != nil {
		return err
	}
	var requests []violationRequest
	for i, request := range slots {
		switch {
		case request == nil:
		case i == api.MaxBatchReports:
			return validate.Invalid("body", fmt.Sprintf("must hold at most %d violations", api.MaxBatchReports))
		case i != len(requests):
			return validate.Invalid("body", "must not hold null")
		default:
			requests = append(requests, *request)
		}
	}
	return h.violate(c, requests)
}

func (h *Handler) violate(c *call, requests []violationRequest) error {
	longest := int64(maxSuppress)
	if c.legacy {
		longest = maxLegacySuppress
	}
	violations, unknown := make([]ingest.Violation, len(requests)), ""
	for i, request := range requests {
		if request.Violation == "" {
			return validate.Invalid("violation", "is required")
		}
		if request.SuppressRecovery > longest {
			return validate.Invalid("suppress_recovery", fmt.Sprintf("must be at most %d", longest))
		}
		violations[i].Subject = validate.Subject{Type: c.subject().Type, Object: cmp.Or(request.Object, request.IP)}
		known, found := h.violations[request.Violation]
		if !found {
			unknown = request.Violation
			continue
		}
		violations[i].Category = known.Category
		violations[i].Penalty = &score.Violation{
			Name: known.Name, Penalty: min(known.Penalty, score.Spotless), Floor: known.DecreaseLimit, Suppress: max(request.SuppressRecovery, 0) * 1000,
		}
	}
	if unknown != "" {
		h.Logger.Warn("ignoring an unknown violation", "violation", fmt.Sprintf("%.128s", unknown))
	}
	return h.Ingest.Violate(c.caller, violations)
}

func (h *Handler) listViolations(c *call) error {
	writeJSON(c, http.StatusOK, append([]config.Violation{}, h.Config.Violations...))
	return nil
}

func (h *Handler) dump(c *call) error {
	c.w.Header()["Content-Type"] = httpkit.JSONType
	out := bufio.NewWriterSize(c.w, 64<<10)
	encoder, separator := json.NewEncoder(out), ""
	_ = out.WriteByte('[')
	for entry := range h.Verdicts.AllReputations() {
		_, _ = out.WriteString(separator)
		separator = ","
		if encoder.Encode(entry) != nil {
			break // the client has gone
		}
	}
	_ = out.WriteByte(']')
	_ = out.Flush()
	return nil
}

func (h *Handler) heartbeat(c *call) error {
	if !h.DatabaseOK() {
		c.w.WriteHeader(http.StatusInternalServerError)
	}
	return nil
}

func (h *Handler) showVersion(c *call) error {
	c.w.Header()["Content-Type"] = httpkit.JSONType
	_, _ = c.w.Write(h.version)
	return nil
}

// loadVersion returns the configured file, or else describes this build.
func (h *Handler) loadVersion() []byte {
	if content, err := os.ReadFile(h.Config.VersionResponse); err == nil {
		return content
	} else if h.Config.VersionResponse != "" {
		h.Logger.Info("/__version__ describes irdb, since the versionresponse file cannot be read", "error", err)
	}
	own, _ := json.Marshal(map[string]string{"source": "irdb", "version": h.Version})
	return own
}
