package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/go-faster/jx"
)

const (
	// maxColumns bounds a header made of JSON keys. Further keys are ignored.
	maxColumns = 2048
	// maxDepth is how deep objects are flattened into names such as "device.mac".
	maxDepth = 4
)

var (
	jsonPattern = regexp.MustCompile("^\\s*(?:```\\w*\\s*|(?://|#).*\\s*)*(\\{\\s*[\"}]|\\[\\s*[{\\]])")
	// listKeys are where APIs and GeoJSON put the rows inside an enclosing object.
	listKeys = []string{
		"features", "data", "rows", "records", "result", "results", "items", "value",
		"detections", "counts", "sites", "scanners",
	}
	errNotJSON = errors.New("the JSON is invalid or cut short")
)

// jsonStart returns where JSON begins, after any comment or code fence.
func jsonStart(start []byte) (int, bool) {
	match := jsonPattern.FindSubmatchIndex(start[:min(len(start), 4096)])
	if match == nil {
		return 0, false
	}
	return match[2], true
}

// flattener turns objects into rows, with a column for each key it has met.
type flattener struct {
	header  *Header
	columns map[string]int
	cells   []string
	path    []byte
	// shape lists the columns that the last row set.
	shape []uint16
}

func newFlattener() *flattener { return &flattener{header: &Header{}, columns: map[string]int{}} }

func (f *flattener) row(d *jx.Decoder) ([]string, error) {
	clear(f.cells)
	f.path, f.shape = f.path[:0], f.shape[:0]
	if d.Next() != jx.Object {
		return nil, errNotJSON
	}
	if err := f.object(d, 0); err != nil {
		// The library's own message quotes the input.
		return nil, errNotJSON
	}
	return f.cells, nil
}

func (f *flattener) object(d *jx.Decoder, depth int) error {
	prefix := len(f.path)
	return d.ObjBytes(func(d *jx.Decoder, key []byte) error {
		f.path = append(f.path[:prefix], key...)
		switch kind := d.Next(); {
		case kind == jx.String:
			text, err := d.Str()
			f.set(trim(text))
			return err
		case kind == jx.Null:
			f.set("")
			return d.Null()
		case kind == jx.Object && depth < maxDepth:
			// A GeoJSON feature's properties are its columns.
			if name := string(f.path); name == "properties" || name == "attributes" {
				f.path = f.path[:0]
			} else {
				f.path = append(f.path, '.')
			}
			return f.object(d, depth+1)
		}
		raw, err := d.Raw()
		f.set(trim(string(raw)))
		return err
	})
}

func (f *flattener) set(text string) {
	column, known := f.columns[string(f.path)]
	if !known {
		if column = len(f.cells); column == maxColumns {
			return
		}
		f.columns[string(f.path)] = column
		f.header.add(string(f.path))
		f.cells = append(f.cells, "")
	}
	f.cells[column], f.shape = text, append(f.shape, uint16(column))
}

func newJSONRows(in *bufio.Reader, start []byte, header **Header) rows {
	f := newFlattener()
	*header = f.header
	first, _, _ := bytes.Cut(start, []byte("\n"))
	path := listPath(jx.DecodeBytes(start), 0)
	if path == nil && start[0] == '{' && jx.DecodeBytes(first).Skip() == nil {
		return &jsonLines{flattener: f, lines: delimited{in: in, widths: []int{maxLine}}}
	}
	return &jsonDocument{flattener: f, d: jx.Decode(in, blockSize), path: path}
}

// listPath returns the keys that lead to the rows inside an enclosing object, or nil if it is a row itself.
func listPath(d *jx.Decoder, depth int) []string {
	keys, err := d.ObjIter()
	for err == nil && keys.Next() {
		key := string(keys.Key())
		listed := slices.Contains(listKeys, Fold(key))
		found := []string(nil)
		_ = d.Capture(func(d *jx.Decoder) error { // Only a look ahead; the text may be cut anywhere.
			if d.Next() == jx.Object && listed && depth < maxDepth {
				if inner := listPath(d, depth+1); inner != nil {
					found = append([]string{key}, inner...)
				}
			} else if items, err := d.ArrIter(); err == nil && listed && (!items.Next() || d.Next() == jx.Object) {
				found = []string{key}
			}
			return nil
		})
		if found != nil {
			return found
		}
		err = d.Skip()
	}
	return nil
}

// jsonLines reads an object per line, so that a broken one costs only itself.
type jsonLines struct {
	*flattener
	lines delimited
	d     jx.Decoder
	text  []byte
}

func (j *jsonLines) next() ([]string, int, error) {
	for {
		if j.d.Next() == jx.Invalid {
			cells, _, err := j.lines.next()
			if err != nil {
				return nil, 0, err
			}
			j.text = append(j.text[:0], cells[0]...)
			if len(j.text) == 0 || bytes.HasPrefix(j.text, []byte("```")) || bytes.HasPrefix(j.text, []byte("//")) {
				j.d.ResetBytes(nil)
				continue
			}
			j.d.ResetBytes(j.text)
		}
		cells, err := j.row(&j.d)
		if err != nil {
			j.d.ResetBytes(nil)
			return nil, j.lines.line, ErrMalformed
		}
		return cells, j.lines.line, nil
	}
}

// jsonDocument streams a sequence of arrays or objects. Its "lines" are the numbers of the rows.
type jsonDocument struct {
	*flattener
	d      *jx.Decoder
	path   []string
	inside []jx.ObjIter
	items  *jx.ArrIter
	count  int
}

func (j *jsonDocument) next() ([]string, int, error) {
	err := j.advance()
	if errors.Is(err, io.EOF) && j.items == nil && len(j.inside) == 0 {
		return nil, 0, io.EOF
	}
	j.count++
	if err == nil && j.d.Next() != jx.Object && j.d.Skip() == nil {
		return nil, j.count, ErrMalformed
	}
	if err == nil {
		if cells, err := j.row(j.d); err == nil {
			return cells, j.count, nil
		}
	}
	return nil, 0, fmt.Errorf("at row %d %w; look there for a missing or extra comma, quote or bracket", j.count, errNotJSON)
}

// advance moves to the next row.
func (j *jsonDocument) advance() error {
	for {
		if j.items != nil {
			if j.items.Next() || j.items.Err() != nil {
				return j.items.Err()
			}
			j.items = nil
		}
		atList, err := j.seek()
		if err != nil {
			return err
		}
		if !atList {
			if kind := j.d.Next(); kind == jx.Invalid {
				return j.end()
			} else if kind == jx.Object && j.path != nil {
				keys, _ := j.d.ObjIter() // It is an object.
				j.inside = append(j.inside, keys)
				continue
			} else if kind != jx.Array {
				return nil
			}
		}
		items, err := j.d.ArrIter()
		if err != nil {
			return errNotJSON
		}
		j.items = &items
	}
}

// seek follows the path through the enclosing objects, to the list or out of them.
func (j *jsonDocument) seek() (atList bool, err error) {
	for err == nil && len(j.inside) > 0 {
		depth := len(j.inside)
		switch keys := &j.inside[depth-1]; {
		case !keys.Next():
			if err = keys.Err(); err == nil {
				j.inside = j.inside[:depth-1]
			}
		case string(keys.Key()) != j.path[depth-1]:
			err = j.d.Skip()
		case depth == len(j.path):
			return true, nil
		default:
			var inner jx.ObjIter
			inner, err = j.d.ObjIter()
			j.inside = append(j.inside, inner)
		}
	}
	return false, err
}

// end tells the end of the text, or a closing code fence, from something that is not JSON.
func (j *jsonDocument) end() error {
	err := j.d.Skip()
	if errors.Is(err, io.EOF) || err != nil && bytes.Contains([]byte(err.Error()), []byte(strconv.QuoteRune('`'))) {
		return io.EOF
	}
	return errNotJSON
}
