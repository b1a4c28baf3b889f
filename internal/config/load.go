package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
)

// Source returns the value of a variable, or "" if it is not set.
type Source func(name string) string

// ReadDotenv returns the values in a file of NAME=value lines, or none if it does not exist.
func ReadDotenv(path string) (map[string]string, error) {
	content, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	file, err := parseDotenv(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// UnknownInFile returns the names in ./.env that mean nothing to IRDB. They are
// no error, since Docker Compose reads that file too.
func UnknownInFile() []string {
	file, _ := ReadDotenv(".env")
	for _, setting := range Settings() {
		delete(file, setting.Name)
		if setting.Secret {
			delete(file, setting.Name+fileSuffix)
		}
	}
	return slices.Sorted(maps.Keys(file))
}

// Environment returns the process's environment over the file ./.env.
func Environment() (Source, error) {
	file, err := ReadDotenv(".env")
	if err != nil {
		return nil, err
	}
	return func(name string) string {
		if value, found := os.LookupEnv(name); found {
			return value
		}
		// A secret's two spellings are one setting, which the environment decides.
		for _, twin := range []string{name + fileSuffix, strings.TrimSuffix(name, fileSuffix)} {
			if os.Getenv(twin) != "" {
				return ""
			}
		}
		return file[name]
	}, nil
}

const fileSuffix = "_FILE"

// Load reads the server's settings. Its error names every bad one.
func Load(source Source) (*Config, error) {
	c := &Config{Iprepd: defaultIprepd()}
	var err error
	c.Effective, err = load(source, c.settings())
	if err == nil {
		err = c.reconcile()
	}
	return c, err
}

func load(source Source, settings []Setting) (effective []api.Setting, err error) {
	var problems []error
	for _, setting := range settings {
		value, err := setting.read(source)
		if err == nil && value != "" {
			// What comes before an "@" may be a password.
			if err = setting.set(value); err != nil && !setting.Secret && !strings.Contains(value, "@") {
				err = fmt.Errorf("%w, not %q", err, value)
			}
		}
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", setting.Name, err))
		}
		effective = append(effective, api.Setting{
			Name: setting.Name, Section: setting.Section, Value: setting.shown(value), Description: setting.Description,
		})
	}
	return effective, errors.Join(problems...)
}

func (s Setting) read(source Source) (string, error) {
	value, path := source(s.Name), source(s.Name+fileSuffix)
	if !s.Secret || path == "" {
		return cmp.Or(value, s.Default), nil
	}
	if value != "" {
		return "", fmt.Errorf("set it or %s, not both", s.Name+fileSuffix)
	}
	content, err := readSecretFile(path)
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", s.Name+fileSuffix, err)
	}
	value = strings.TrimSpace(DecodeText(content))
	if value == "" {
		return "", fmt.Errorf("the file that %s names is empty", s.Name+fileSuffix)
	}
	return value, nil
}

func (s Setting) shown(value string) string {
	switch parsed, err := url.Parse(value); {
	case !s.Secret && err == nil && parsed.User != nil:
		parsed.User = url.User("xxxxx") // a name alone may be a token
		return parsed.String()
	case !s.Secret || value == "":
		return value
	case s.Name == "UI_SERVICE_TOKEN":
		return fmt.Sprintf("%.8s…", value)
	}
	return "***"
}

func plain(name, fallback string, set setter, description string) Setting {
	return Setting{Name: name, Default: fallback, Description: description, set: set}
}

func secret(name string, set setter, description string) Setting {
	return Setting{Name: name, Description: description, Secret: true, set: set}
}

func section(name string, settings ...Setting) []Setting {
	for i := range settings {
		settings[i].Section = name
	}
	return settings
}
