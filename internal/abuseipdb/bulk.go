package abuseipdb

type bulkReceipt struct {
	SavedReports   int             `json:"savedReports"`
	InvalidReports []invalidReport `json:"invalidReports"`
}

type invalidReport struct {
	Error     string `json:"error"`
	Input     string `json:"input"`
	RowNumber int    `json:"rowNumber"`
	// Detail is our addition.
	Detail string `json:"detail"`
}

// rowErrors holds the protocol's word for a problem with each parameter.
var rowErrors = map[string]string{"ip": "Invalid IP", "categories": "Invalid Category", "timestamp": "Invalid Date", "": "Invalid Report"}

func (h *Handler) bulkReport(c *call) error {
	if c.params.raw("csv") == "" {
		return invalid("csv", "is required, as a file in a multipart form")
	}
	rows, err := readRows(c.params.raw("csv"))
	if err != nil {
		return invalid("csv", err.Error())
	}
	sent := make([]submission, len(rows))
	for i := range rows {
		sent[i] = h.parseSubmission(rows[i].reportFields)
	}
	if err := h.store(c.caller, sent); err != nil {
		return err
	}
	receipt := bulkReceipt{InvalidReports: []invalidReport{}}
	for i, row := range rows {
		refused := invalidReport{Input: row.ip, RowNumber: row.number}
		switch problem := sent[i].problem; {
		case problem != nil:
			refused.Error, refused.Detail = rowErrors[problem.Source.Parameter], problem.Detail
		case sent[i].isRepeat:
			refused.Error, refused.Detail = "Duplicate IP", "A report within 15 minutes of this one was received before."
		default:
			receipt.SavedReports++
			continue
		}
		receipt.InvalidReports = append(receipt.InvalidReports, refused)
	}
	return reply(c, receipt)
}
