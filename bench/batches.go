package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/irdb-project/irdb/api"
)

// A batch is encoded ahead, so that sending it costs the client little.
type batch struct {
	body    string
	reports int
}

// encodeBatches puts n reports into batches of the largest size.
func encodeBatches(n int, reportAt func(i int) api.Report) (batches []batch, err error) {
	for start := 0; start < n; start += api.MaxBatchReports {
		reports := make([]api.Report, min(api.MaxBatchReports, n-start))
		for i := range reports {
			reports[i] = reportAt(start + i)
		}
		body, err := json.Marshal(api.ReportBatch{Reports: reports})
		if err != nil {
			return nil, err
		}
		batches = append(batches, batch{string(body), len(reports)})
	}
	return batches, nil
}

// sendBatches sends one after another, and fails unless every report is accepted.
func (s *server) sendBatches(ctx context.Context, batches []batch) error {
	for _, b := range batches {
		var receipt api.BatchReceipt
		if err := (request{http.MethodPost, "/api/v1/reports", bearer(s.tokens.reporter), b.body}).decode(ctx, s.url, &receipt); err != nil {
			return err
		}
		if receipt.Accepted != b.reports {
			return fmt.Errorf("%d of %d reports were accepted", receipt.Accepted, b.reports)
		}
	}
	return nil
}
