package config

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// faults collects what is wrong with a file, under the key of one section.
type faults struct {
	key  string
	file *source
}

// source is what all sections of one file share.
type source struct {
	name   string
	lines  map[string]int
	errors []error
}

func (f faults) in(key string) faults {
	switch {
	case key == "":
	case f.key == "" || key[0] == '[':
		f.key += key
	default:
		f.key += "." + key
	}
	return f
}

// given reports whether the file sets key, rather than leaving it to the default.
func (f faults) given(key string) bool {
	_, ok := f.file.lines[f.in(key).key]
	return ok
}

// add reports a fault in key, at its line or that of the nearest enclosing key in the file.
func (f faults) add(key, format string, args ...any) {
	key = f.in(key).key
	place := f.file.name
	for at := key; at != ""; at = at[:max(0, strings.LastIndexAny(at, ".["))] {
		if line, ok := f.file.lines[at]; ok {
			place = fmt.Sprintf("%s:%d", place, line)
			break
		}
	}
	if key != "" {
		place += ": " + key
	}
	f.file.errors = append(f.file.errors, fmt.Errorf("%s: %s", place, fmt.Sprintf(format, args...)))
}

func (f faults) err() error { return errors.Join(f.file.errors...) }

var namePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,47}$`)

// CheckName refuses a region, series or run name that could not be a NATS subject token and a folder.
func CheckName(name string) error {
	if !namePattern.MatchString(name) {
		return fmt.Errorf("%q is not a usable name; it goes into NATS subjects and paths, so use 1 to 48 "+
			"ASCII letters, digits, - and _, starting with a letter or digit", name)
	}
	return nil
}

func (f faults) name(key, value string) {
	if err := CheckName(value); err != nil {
		f.add(key, "%v", err)
	}
}

func (f faults) oneOf(key, value string, allowed ...string) {
	if !slices.Contains(allowed, value) {
		f.add(key, "%q is not known; %s", value, suggest(value, allowed))
	}
}

// within reports a value outside [low, high]. NaN is outside every range.
func within[T cmp.Ordered](f faults, key string, value, low, high T) {
	if value >= low && value <= high {
		return
	}
	f.add(key, "%v is out of range; use %v to %v", value, low, high)
}

func suggest(word string, known []string) string {
	for _, k := range known {
		if levenshtein.ComputeDistance(strings.ToLower(word), k) <= min(2, len(k)/3) {
			return fmt.Sprintf("did you mean %q?", k)
		}
	}
	return "use one of " + strings.Join(known, ", ")
}
