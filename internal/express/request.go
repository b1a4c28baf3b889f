package express

import (
	"net/http"
	"net/textproto"
	"net/url"
	"strconv"
	"strings"
)

const maxHeaders = 32

// charset says which bytes may stand in a part of a plain request.
type charset [256]bool

func lettersDigitsAnd(marks string) (set charset) {
	for _, c := range []byte("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789" + marks) {
		set[c] = true
	}
	return set
}

var (
	pathBytes  = lettersDigitsAnd("/.:@_-")
	queryBytes = lettersDigitsAnd("/.:@_-%&=+,")
	hostBytes  = lettersDigitsAnd(".:_-[]")
	nameBytes  = lettersDigitsAnd("-")
	valueBytes = lettersDigitsAnd(" !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~")
)

// cut splits text after the bytes at its start that are in the set.
func (set *charset) cut(text string) (run, rest string) {
	i := 0
	for i < len(text) && set[text[i]] {
		i++
	}
	return text[:i], text[i:]
}

// request is an [http.Request] with the memory that it points to.
type request struct {
	http.Request
	remoteAddr string
	url        url.URL
	header     http.Header
	values     [maxHeaders]string
	body       body
}

type body struct{ strings.Reader }

func (*body) Close() error { return nil }

// parse reads one whole request from the start of text, exactly as net/http
// would. It takes only spellings that leave nothing to interpret.
func (r *request) parse(text string) (rest string, plain bool) {
	if r.header == nil {
		r.header = http.Header{}
	}
	clear(r.header)
	r.Request = http.Request{Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1, URL: &r.url, Header: r.header, Body: http.NoBody, RemoteAddr: r.remoteAddr}
	text, plain = r.parseRequestLine(text)
	for plain && !strings.HasPrefix(text, "\r\n") {
		text, plain = r.parseHeader(text)
	}
	if !plain || r.Host == "" || int64(len(text)-len("\r\n")) < r.ContentLength {
		return "", false
	}
	text = text[len("\r\n"):]
	if r.ContentLength > 0 {
		r.body.Reset(text[:r.ContentLength])
		r.Body = &r.body
	}
	return text[r.ContentLength:], true
}

func (r *request) parseRequestLine(text string) (rest string, plain bool) {
	r.Method, text, _ = strings.Cut(text, " ")
	if r.Method != http.MethodGet && r.Method != http.MethodPost && r.Method != http.MethodPut {
		return "", false
	}
	r.url = url.URL{}
	r.url.Path, rest = pathBytes.cut(text)
	if query, asked := strings.CutPrefix(rest, "?"); asked {
		r.url.RawQuery, rest = queryBytes.cut(query)
		if r.url.RawQuery == "" {
			return "", false
		}
	}
	r.RequestURI = text[:len(text)-len(rest)]
	rest, plain = strings.CutPrefix(rest, " HTTP/1.1\r\n")
	return rest, plain && strings.HasPrefix(r.url.Path, "/")
}

func (r *request) parseHeader(text string) (rest string, plain bool) {
	name, rest := nameBytes.cut(text)
	rest, named := strings.CutPrefix(rest, ":")
	value, rest := valueBytes.cut(rest)
	rest, ended := strings.CutPrefix(rest, "\r\n")
	name, value = textproto.CanonicalMIMEHeaderKey(name), strings.Trim(value, " ")
	count := len(r.header)
	if name == "" || !named || !ended || count == maxHeaders {
		return "", false
	}
	switch name {
	case "Host":
		repeated := r.Host != ""
		r.Host, value = hostBytes.cut(value)
		return rest, !repeated && r.Host != "" && value == ""
	case "Content-Length":
		length, err := strconv.ParseUint(value, 10, 16)
		r.ContentLength, plain = int64(length), err == nil
	case "Connection":
		plain = strings.EqualFold(value, "keep-alive")
	case "Transfer-Encoding", "Trailer", "Expect", "Upgrade", "Pragma":
		// net/http acts on these.
	default:
		plain = true
	}
	r.values[count] = value
	r.header[name] = r.values[count : count+1 : count+1]
	repeated := len(r.header) == count
	return rest, plain && !repeated
}
