package console

import "time"

type cell struct {
	Text, Href string
	// Note is a second, quieter line.
	Note         string
	Mono, Number bool
	// Wrap lets a long address break.
	Wrap, External bool
	Pill, Tone     string
	Time           *time.Time
	// Details is folded away behind a button.
	Details string
	Actions []action
}

func text(value string) cell    { return cell{Text: value} }
func mono(value string) cell    { return cell{Text: value, Mono: true} }
func numeric(value string) cell { return cell{Text: value, Number: true} }
func pill(value string) cell    { return cell{Pill: value} }

func addressCell(ip string) cell { return cell{Text: ip, Href: addressPath(ip), Mono: true} }

// when shows a time, or says what its absence means.
func when(at *time.Time, otherwise string) cell {
	if at == nil {
		return cell{Note: otherwise}
	}
	return cell{Time: at}
}

func activeCell(active bool) cell { return pill(choose(active, "active", "inactive")) }

var tones = map[string]string{
	"active": "good", "success": "good", "allowlisted": "good", "allow": "good", "fresh": "good", "loaded": "good",
	"blocked": "bad", "block": "bad", "manually_blocked": "bad", "MALICIOUS": "bad", "failure": "bad", "failing": "bad", "revoked": "bad",
	"scored": "warn", "SUSPICIOUS": "warn", "challenge": "warn", "overdue": "warn", "expired": "warn", "stale": "warn", "skipped_locked": "warn",
	"running": "info", "admin": "info", "operator": "info",
}
