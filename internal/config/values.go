package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/password"
)

// setter checks a value that is not empty and stores it. Its error says what
// the value must be, and never repeats it: it may be a secret.
type setter func(value string) error

func text(field *string) setter {
	return func(value string) error {
		*field = value
		return nil
	}
}

func databaseURL(field *string) setter {
	return func(value string) error {
		scheme, rest, _ := strings.Cut(value, "://")
		switch strings.ToLower(scheme) {
		case "postgres", "postgresql":
			*field = "postgres://" + rest
		case "mysql", "mariadb":
			*field = "mysql://" + rest
		default:
			return errors.New("must start with postgres:// or mysql://")
		}
		return nil
	}
}

func port(field *string) setter {
	return func(value string) error {
		*field = value
		return integer(new(int), 1, 65_535)(value)
	}
}

func oneOf[T ~string](field *T, choices ...T) setter {
	return func(value string) error {
		names := make([]string, len(choices))
		for i, choice := range choices {
			names[i] = string(choice)
			if strings.EqualFold(value, names[i]) {
				*field = choice
				return nil
			}
		}
		return errors.New("must be " + strings.Join(names, " or "))
	}
}

func boolean(field *bool) setter {
	return func(value string) (err error) {
		if *field, err = strconv.ParseBool(value); err != nil {
			return errors.New("must be true or false")
		}
		return nil
	}
}

func integer(field *int, least, most int) setter {
	return func(value string) (err error) {
		if *field, err = strconv.Atoi(value); err != nil || *field < least || *field > most {
			return fmt.Errorf("must be a whole number from %d to %d", least, most)
		}
		return nil
	}
}

func duration(field *time.Duration, unit time.Duration, most int) setter {
	return durationFrom(1, field, unit, most)
}

func durationFrom(least int, field *time.Duration, unit time.Duration, most int) setter {
	return func(value string) error {
		var count int
		err := integer(&count, least, most)(value)
		*field = time.Duration(count) * unit
		return err
	}
}

func logLevel(field *slog.Level) setter {
	return func(value string) error {
		if field.UnmarshalText([]byte(value)) != nil {
			return errors.New("must be debug, info, warn or error")
		}
		return nil
	}
}

func listenAddress(field *string) setter {
	return func(value string) error {
		_, port, err := net.SplitHostPort(value)
		if err == nil {
			_, err = strconv.ParseUint(port, 10, 16)
		}
		if err != nil {
			return errors.New("must be a host and port, as in 127.0.0.1:PORT, or :PORT for every address")
		}
		*field = value
		return nil
	}
}

func httpURL(field *string) setter {
	return func(value string) error {
		if parsed, err := url.Parse(value); err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
			return errors.New("must be an http:// or https:// URL")
		}
		*field = value
		return nil
	}
}

func proxyURL(field **url.URL) setter {
	return func(value string) (err error) {
		*field, err = url.Parse(value)
		if err != nil || (*field).Hostname() == "" || !slices.Contains([]string{"http", "https", "socks5", "socks5h"}, (*field).Scheme) {
			return errors.New("must be a URL such as http://proxy.example.com:3128")
		}
		return nil
	}
}

func splitList(value string) []string {
	return strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == ' ' })
}

func list(field *[]string) setter {
	return func(value string) error {
		*field = splitList(value)
		return nil
	}
}

func passwordHash(field *string) setter {
	return func(value string) error {
		*field = value
		_, err := password.Parse(value)
		return err
	}
}

func prefixes(field *[]netip.Prefix) setter {
	return func(value string) error {
		for _, item := range splitList(value) {
			prefix, err := ipnet.ParseHostOrPrefix(item)
			if err != nil {
				return errors.New("must be addresses or CIDRs, separated by commas")
			}
			*field = append(*field, prefix)
		}
		return nil
	}
}

var serviceTokenShape = regexp.MustCompile(`^irdb_svc_[A-Za-z0-9]{32,}$`)

func serviceToken(field *string) setter {
	return func(value string) error {
		if !serviceTokenShape.MatchString(value) {
			return errors.New(`must be irdb_svc_ and 32 letters or digits; make one with: echo "irdb_svc_$(head -c 20 /dev/urandom | base32)"`)
		}
		*field = value
		return nil
	}
}
