package crowdsec

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/validate"
)

// maxSmallBody has room for a sign-in, which names every installed scenario.
const maxSmallBody = 1 << 20

var errBadLogin = &failure{http.StatusUnauthorized, "IRDB knows no such login and password: they must be a reporter's name and a valid token of that reporter"}

type session struct {
	Code   int    `json:"code"`
	Expire string `json:"expire"`
	Token  string `json:"token"`
}

func (h *Handler) signIn(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	login, err := readJSON[struct {
		Name     string `json:"machine_id"`
		Password string `json:"password"`
	}](h, r)
	if err != nil {
		return err
	}
	pass, err := h.Auth.SignInReporter(r.Context(), login.Name, login.Password)
	if refused, isRefused := errors.AsType[*auth.LoginError](err); isRefused {
		h.refusedLogins.note(h.Logger, refused.Reporter, h.Now())
		return errBadLogin
	}
	return answerPass(w, pass, err)
}

func (h *Handler) renew(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	pass, err := h.Auth.RenewPass(r.Context(), httpkit.Bearer(r))
	return answerPass(w, pass, err)
}

func answerPass(w http.ResponseWriter, pass auth.Pass, err error) error {
	if err != nil {
		return err
	}
	return answer(w, http.StatusOK, session{http.StatusOK, pass.Expires.UTC().Format(time.RFC3339), pass.Text})
}

// heartbeat has nothing to do: checking the pass has noted that the reporter was seen.
func heartbeat(w http.ResponseWriter, _ *http.Request, _ auth.Caller) error {
	w.WriteHeader(http.StatusOK)
	return nil
}

func discardMetrics(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	_, _ = io.CopyN(io.Discard, r.Body, api.MaxBatchBytes)
	w.WriteHeader(http.StatusCreated)
	return nil
}

// readJSON reads a small body. Its error never quotes that, since it may hold a token.
func readJSON[Body any](h *Handler, r *http.Request) (body Body, err error) {
	if err := unpack(r); err != nil {
		return body, err
	}
	text, err := h.Bodies.Read(r, maxSmallBody)
	if err == nil && json.Unmarshal(text, &body) != nil {
		err = validate.Invalid("body", "must be a JSON object with the fields that CrowdSec sends")
	}
	return body, err
}
