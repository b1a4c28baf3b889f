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

func textCell(value string) cell   { return cell{Text: value} }
func monoCell(value string) cell   { return cell{Text: value, Mono: true} }
func numberCell(value string) cell { return cell{Text: value, Number: true} }
func pillCell(value string) cell   { return cell{Pill: value} }

func addressCell(ip string) cell { return cell{Text: ip, Href: addressPath(ip), Mono: true} }

// timeCell shows a time, or says what its absence means.
func timeCell(at *time.Time, otherwise string) cell {
	if at == nil {
		return cell{Note: otherwise}
	}
	return cell{Time: at}
}

func activeCell(active bool) cell { return pillCell(choose(active, "active", "inactive")) }

var pillTones = map[string]string{
	"active": "good", "success": "good", "allowlisted": "good", "allow": "good", "fresh": "good", "loaded": "good",
	"blocked": "bad", "block": "bad", "manually_blocked": "bad", "MALICIOUS": "bad", "failure": "bad", "failing": "bad", "revoked": "bad",
	"scored": "warn", "SUSPICIOUS": "warn", "challenge": "warn", "overdue": "warn", "expired": "warn", "stale": "warn", "skipped_locked": "warn",
	"running": "info", "admin": "info", "operator": "info",
}
