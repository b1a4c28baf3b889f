package flatjson

import (
	"encoding/json"
	"testing"
)

type pair struct {
	A string `json:"a"`
	B string `json:"b"`
}

func read(text string) (p pair, whole bool) {
	rest, flat := Cut(text, func(name string) *string { return map[string]*string{"a": &p.A, "b": &p.B}[name] })
	return p, flat && rest == ""
}

var samples = map[string]bool{
	`{"a":"1","b":""}`: true, "{ \"b\" : \"2\",\r\n\t\"a\": \"1\" }\n": true, `{"a":"1","a":"2"}`: true,
	`{}`: false, `{"a":"1",}`: false, `{"a":"1"}x`: false, `{"A":"1"}`: false, `{"a":1}`: false, `{"a":"\u0031"}`: false, `{"a":"ü"}`: false, `{"a":"1`: false,
}

func TestWhatIsFlat(t *testing.T) {
	for text, want := range samples {
		if _, flat := read(text); flat != want {
			t.Errorf("%q: %v", text, flat)
		}
	}
}

func FuzzAgreesWithEncodingJSON(f *testing.F) {
	for text := range samples {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var want pair
		if got, flat := read(text); flat && (json.Unmarshal([]byte(text), &want) != nil || got != want) {
			t.Fatalf("%q gives %+v, want %+v", text, got, want)
		}
	})
}
