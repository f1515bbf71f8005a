package config

import (
	"fmt"
	"os"
	"strings"
)

// Secret is a password, token or key: written in place, or as {env: NAME} or {file: PATH}. It is read only
// by the commands that need it, and never prints.
type Secret struct {
	Value string `yaml:"value"`
	Env   string `yaml:"env"`
	File  Path   `yaml:"file"`
}

func (*Secret) shorthand() string { return "value" }

// IsSet reports whether the file gives the secret in any form.
func (s Secret) IsSet() bool { return s != Secret{} }

// Reveal returns the secret, or "" if it is not set. One that is set but empty is an error, so that a
// missing variable never turns a protection off.
func (s Secret) Reveal() (string, error) {
	switch {
	case s.Env != "":
		if value := os.Getenv(s.Env); value != "" {
			return value, nil
		}
		return "", fmt.Errorf("the environment variable %s is not set", s.Env)
	case s.File != "":
		data, err := os.ReadFile(string(s.File))
		if err != nil {
			return "", err
		}
		if value := strings.TrimSpace(string(data)); value != "" {
			return value, nil
		}
		return "", fmt.Errorf("%s is empty", s.File)
	default:
		return s.Value, nil
	}
}

const hidden = "[hidden]"

// Format hides the secret from every fmt verb.
func (Secret) Format(f fmt.State, _ rune) { fmt.Fprint(f, hidden) }

// MarshalJSON hides the secret from structured logs.
func (Secret) MarshalJSON() ([]byte, error) { return []byte(`"` + hidden + `"`), nil }

func (s *Secret) check(f faults) {
	if countTrue(s.Value != "", s.Env != "", s.File != "") > 1 {
		f.add("", "give only one of value, env and file")
	}
	if strings.HasPrefix(s.Value, "${") && strings.HasSuffix(s.Value, "}") {
		f.add("", "variables are not expanded; write {env: NAME} to read one")
	}
}

func countTrue(conditions ...bool) int {
	n := 0
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}
