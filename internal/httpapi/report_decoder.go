package httpapi

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/validate"
)

// reportDecoder reads reports, alone or in a batch. It takes what encoding/json would, is several
// times faster, and names each field that is wrong, so that one bad report spoils no other.
type reportDecoder struct {
	jsontext.Decoder
	input bytes.Buffer
	// category is the last one read, which most reports of a batch share.
	category string
}

var reportDecoders = sync.Pool{New: func() any { return new(reportDecoder) }}

// decodeBody runs read on a body, and makes sure that nothing follows what that has read.
func decodeBody(body []byte, read func(*reportDecoder) error) error {
	d := reportDecoders.Get().(*reportDecoder)
	d.input = *bytes.NewBuffer(body)
	// Reporters send log lines that are cut at any byte.
	d.Reset(&d.input, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
	err := read(d)
	if err == nil {
		if _, end := d.ReadToken(); !errors.Is(end, io.EOF) {
			err = errors.New("something follows the value")
		}
	}
	if len(body) <= api.MaxBodyBytes {
		reportDecoders.Put(d) // it keeps the body in memory
	}
	if _, refused := errors.AsType[*api.Error](err); err != nil && !refused {
		return validate.Invalid("body", notJSON(json.Unmarshal(body, &none{})))
	}
	return err
}

// decodeReport takes an empty body for an empty object.
func decodeReport(body []byte, report *api.Report) error {
	if len(body) == 0 {
		return nil
	}
	var problems validate.Problems
	err := decodeBody(body, func(d *reportDecoder) error { return d.readReport(report, &problems) })
	return cmp.Or(err, problems.Err())
}

var errNoReports = validate.Invalid("reports", "must be one array of reports")

// decodeBatch passes on each report, with the fields of it that could not be read.
func decodeBatch(body []byte, each func(*api.Report, api.Details)) error {
	found := false
	err := decodeBody(body, func(d *reportDecoder) error {
		return d.readObject(func(name []byte) error {
			if string(name) != "reports" {
				return d.SkipValue()
			}
			if found {
				return errNoReports
			}
			found = true
			return d.readReports(each)
		})
	})
	if err == nil && !found {
		return errNoReports
	}
	return err
}

func (d *reportDecoder) readReports(each func(*api.Report, api.Details)) error {
	if start, err := d.ReadToken(); err != nil {
		return err
	} else if start.Kind() != '[' {
		return errNoReports
	}
	var report api.Report
	for count := 0; d.PeekKind() != ']'; count++ {
		var problems validate.Problems
		report = api.Report{}
		if err := d.readReport(&report, &problems); err != nil {
			return err
		}
		if count == api.MaxBatchReports {
			return validate.Invalid("reports", fmt.Sprintf("must hold at most %d reports", api.MaxBatchReports))
		}
		each(&report, problems.Details)
	}
	_, err := d.ReadToken()
	return err
}

// readObject calls readValue for each member. The name is good only until that reads on.
func (d *reportDecoder) readObject(readValue func(name []byte) error) error {
	if start, err := d.ReadToken(); err != nil || start.Kind() != '{' {
		return cmp.Or(err, errors.New("it is no object"))
	}
	for d.PeekKind() != '}' {
		name, err := d.ReadValue()
		if err == nil {
			err = readValue(unquote(name))
		}
		if err != nil {
			return err
		}
	}
	_, err := d.ReadToken()
	return err
}

// readReport returns an error only if the JSON is broken.
func (d *reportDecoder) readReport(report *api.Report, problems *validate.Problems) error {
	if kind := d.PeekKind(); kind != '{' {
		problems.AddIf(kind != 'n', "body", notJSON(nil))
		return d.SkipValue()
	}
	return d.readObject(func(name []byte) error {
		name = append(make([]byte, 0, len("observed_at")), name...)
		value, err := d.ReadValue()
		if err != nil {
			return err
		}
		if wanted := d.setField(report, name, value); wanted != nil {
			problems.Add(string(name), "must be "+describe(wanted))
		}
		return nil
	})
}

// setField returns the field's type if the value is not of it. It ignores an unknown field.
func (d *reportDecoder) setField(report *api.Report, name []byte, value jsontext.Value) (wanted reflect.Type) {
	is := func(field string) bool { return bytes.EqualFold(name, []byte(field)) }
	switch kind := value.Kind(); {
	case is("ip") && kind == '"':
		report.IP = string(unquote(value))
	case is("category") && kind == '"':
		if text := unquote(value); string(text) != d.category {
			d.category = string(text)
		}
		report.Category = d.category
	case is("metadata"):
		report.Metadata = bytes.Clone(value)
	case is("observed_at"):
		report.ObservedAt = nil
		if kind != 'n' {
			report.ObservedAt = new(time.Time)
		}
		if kind != 'n' && report.ObservedAt.UnmarshalJSON(value) != nil {
			return reflect.TypeFor[time.Time]()
		}
	case (is("ip") || is("category")) && kind != 'n':
		return reflect.TypeFor[string]()
	}
	return nil
}

// unquote takes a valid JSON string. It replaces bytes that are not UTF-8.
func unquote(quoted []byte) []byte {
	if text := quoted[1 : len(quoted)-1]; bytes.IndexByte(text, '\\') < 0 && utf8.Valid(text) {
		return text
	}
	text, _ := jsontext.AppendUnquote(nil, quoted) // its error is about those bytes
	return text
}
