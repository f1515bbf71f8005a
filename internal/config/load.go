package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"

	"go.yaml.in/yaml/v3"
)

// Path is a file or folder. In the file it may be relative to the file; once loaded it is absolute.
type Path string

// Load reads and checks the file at path.
func Load(path string) (*Config, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("read the configuration: %w", err)
	}
	return Parse(text, path)
}

// Parse reads and checks text as if it were the file at path.
func Parse(text []byte, path string) (*Config, error) {
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, fmt.Errorf("locate %s: %w", path, err)
	}
	root, err := onlyDocument(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	c := defaults()
	c.File = path
	f := faults{file: &source{name: path, lines: map[string]int{}}}
	decoder{dir: dir}.decode(root, reflect.ValueOf(c).Elem(), f)
	if err := f.err(); err != nil {
		return nil, err
	}
	c.DataDir = resolve(dir, c.DataDir)
	c.check(f)
	if err := f.err(); err != nil {
		return nil, err
	}
	return c, nil
}

func onlyDocument(text []byte) (*yaml.Node, error) {
	var first, second yaml.Node
	documents := yaml.NewDecoder(bytes.NewReader(text))
	if err := documents.Decode(&first); errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty; start from one of the examples in configs/")
	} else if err != nil {
		return nil, err
	}
	if err := documents.Decode(&second); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	} else if err == nil && second.Content[0].ShortTag() != nullTag {
		return nil, fmt.Errorf("line %d starts a second document; keep one region to a file", second.Line)
	}
	return first.Content[0], nil
}

func resolve(dir string, path Path) Path {
	if path == "" || filepath.IsAbs(string(path)) {
		return path
	}
	return Path(filepath.Join(dir, string(path)))
}
