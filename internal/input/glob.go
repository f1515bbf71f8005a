package input

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// expand returns the files that paths, globs and folders name, each once.
func expand(patterns []string) ([]string, error) {
	var files []string
	seen := map[string]bool{}
	for _, pattern := range patterns {
		matches, err := match(pattern)
		if err != nil {
			return nil, err
		}
		for _, file := range matches {
			if absolute, _ := filepath.Abs(file); !seen[absolute] {
				seen[absolute], files = true, append(files, file)
			}
		}
	}
	return files, nil
}

// match tries a pattern as a plain path first, since names may hold brackets.
func match(pattern string) ([]string, error) {
	var matches []string
	switch info, err := os.Stat(pattern); {
	case err == nil && !info.IsDir():
		return []string{pattern}, nil
	case err == nil:
		entries, err := os.ReadDir(pattern)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			matches = append(matches, filepath.Join(pattern, entry.Name()))
		}
	case !strings.ContainsAny(pattern, "*?["):
		return nil, err
	default:
		if matches, _ = filepath.Glob(pattern); matches == nil {
			matches, _ = filepath.Glob(strings.ReplaceAll(pattern, "[", "[[]"))
		}
	}
	matches = slices.DeleteFunc(matches, func(file string) bool {
		info, err := os.Stat(file)
		name := filepath.Base(file)
		return err == nil && info.IsDir() || strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$")
	})
	if len(matches) == 0 {
		return nil, fmt.Errorf("no file matches %s", pattern)
	}
	return matches, nil
}
