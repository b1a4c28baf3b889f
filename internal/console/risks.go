package console

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net/http"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

const acceptRisksField = "accept_risks"

// errRisky stops a change until the user has accepted its warnings.
var errRisky = errors.New("the change has risks that were not accepted")

// riskWarning is shown in a form, with a checkbox to go on anyway.
type riskWarning struct {
	Lines []string
	// Digest is the checkbox's value, so that it accepts these risks and no others.
	Digest string
}

// warningOf returns nil if there are no risks.
func warningOf(risks []api.Risk) *riskWarning {
	const linesShown = 10
	var lines []string
	for _, risk := range risks {
		lines = append(lines, describeRisk(risk))
	}
	if lines == nil {
		return nil
	}
	digest := sha256.Sum256([]byte(strings.Join(lines, "\n")))
	if more := len(lines) - linesShown; more > 0 {
		lines = append(lines[:linesShown], "And "+words.Int(more)+" more.")
	}
	return &riskWarning{lines, hex.EncodeToString(digest[:16])}
}

func describeRisk(risk api.Risk) string {
	switch risk.Kind {
	case api.RiskOwnAddress:
		return "Your own address, " + risk.IPOrCIDR + ". You could lock yourself out."
	case api.RiskHost:
		return "The host " + risk.Host + ", at " + risk.IPOrCIDR + ". Your other hosts would drop its traffic."
	}
	return "Addresses in the private range " + risk.IPOrCIDR + ", which your own machines may use."
}

// checkRisks returns [errRisky] unless the form has accepted them. It takes the results of a call that asks for risks.
func (in *input) checkRisks(risks []api.Risk, err error) error {
	// The change itself will be refused too, with a message beside the right field.
	if client.StatusOf(err) == http.StatusBadRequest {
		return nil
	}
	if warning := warningOf(risks); err == nil && warning != nil && in.text(acceptRisksField) != warning.Digest {
		in.risks = warning
		return errRisky
	}
	return err
}

// blockRisks asks about the target of a manual block's form.
func blockRisks(v *visit, block api.OverrideInput) ([]api.Risk, error) {
	return v.irdb.BlockRisks(v.ctx, *cmp.Or(block.IP, block.CIDR))
}
