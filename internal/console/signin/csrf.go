package signin

import (
	"crypto/hmac"
	"crypto/rand"
)

// CSRFToken returns the token that forms must send back. It is bound to the session,
// or to a cookie while there is none, so that anonymous visitors use no memory.
func (s *Session) CSRFToken() string {
	if sessionID := s.m.store.Token(s.r.Context()); sessionID != "" {
		return s.m.sign("session " + sessionID)
	}
	visitorID := s.cookie(visitorCookie)
	if visitorID == "" {
		visitorID = rand.Text()
		s.setCookie(visitorCookie, visitorID, 0)
	}
	return s.m.sign("visitor " + visitorID)
}

// ValidCSRFToken reports whether token was issued to this browser and is still current.
func (s *Session) ValidCSRFToken(token string) bool {
	return hmac.Equal([]byte(token), []byte(s.CSRFToken()))
}
