package words

import (
	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

// Country returns the English name for a two-letter code, or "" if it knows none.
func Country(code string) string {
	region, err := language.ParseRegion(code)
	if err != nil {
		return ""
	}
	return display.English.Regions().Name(region)
}
