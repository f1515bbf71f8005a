package result

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"lodm/internal/display/sheet"
)

// writeRows writes a table whose rows are formatted by add.
func writeRows[T any](w io.Writer, header []string, rows []T, add func(*csvLine, *T)) error {
	line := csvLine{text: []byte(strings.Join(header, ",") + "\n")}
	for i := range rows {
		add(&line, &rows[i])
		line.text[len(line.text)-1] = '\n'
		if len(line.text) >= tensorBuffer {
			if _, err := w.Write(line.text); err != nil {
				return err
			}
			line.text = line.text[:0]
		}
	}
	_, err := w.Write(line.text)
	return err
}

// csvLine appends fields to a table, each with a comma after it.
type csvLine struct{ text []byte }

func (l *csvLine) texts(fields ...string) {
	for _, field := range fields {
		l.text = appendTextField(l.text, field)
	}
}

func (l *csvLine) numbers(fields ...float64) {
	text := l.text
	for _, x := range fields {
		text = append(sheet.AppendNumber(text, x), ',')
	}
	l.text = text
}

func (l *csvLine) blanks(n int) {
	for range n {
		l.text = append(l.text, ',')
	}
}

func (l *csvLine) optional(x *float64) {
	if x == nil {
		l.blanks(1)
		return
	}
	l.numbers(*x)
}

func (l *csvLine) interval(i *Interval) {
	if i == nil {
		l.blanks(len(intervalColumns))
		return
	}
	l.numbers(i.Low, i.High)
}

// appendTextField appends text as a field that is safe in a spreadsheet, and the comma after it.
func appendTextField(line []byte, text string) []byte {
	plain := true
	for i := 0; i < len(text) && plain; i++ {
		// All that a spreadsheet or a reader of CSV acts on comes before the digits, but for these two.
		plain = text[i] >= '0' && text[i] != '=' && text[i] != '@'
	}
	if plain {
		return append(append(line, text...), ',')
	}
	field := sheet.Text(text)
	if strings.ContainsAny(field, "\",\r\n") {
		field = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
	}
	return append(append(line, field...), ',')
}

// readRows finds columns by name, so that adding one needs no new format version.
func readRows[T any](r io.Reader, required []string, parse func(*csvRow) T) ([]T, error) {
	table := csv.NewReader(r)
	header, err := table.Read()
	if err != nil {
		return nil, fmt.Errorf("it has no header: %w", err)
	}
	for _, name := range required {
		if !slices.Contains(header, name) {
			return nil, fmt.Errorf("it has no column %q", name)
		}
	}
	table.ReuseRecord = true
	row := csvRow{header: header}
	var rows []T
	for {
		row.fields, err = table.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, err
		}
		rows = append(rows, parse(&row))
		if row.err != nil {
			line, _ := table.FieldPos(0)
			return nil, fmt.Errorf("line %d: %w", line, row.err)
		}
	}
}

// csvRow reads fields by name, and remembers a fault.
type csvRow struct {
	header, fields []string
	err            error
}

func (r *csvRow) text(column string) string {
	if i := slices.Index(r.header, column); i >= 0 {
		return r.fields[i]
	}
	return ""
}

func (r *csvRow) number(column string) float64 {
	x, err := strconv.ParseFloat(r.text(column), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		r.err = fmt.Errorf("%s is %q, which is not a number", column, r.text(column))
	}
	return x
}

func (r *csvRow) optional(column string) *float64 {
	if r.text(column) == "" {
		return nil
	}
	return new(r.number(column))
}

func (r *csvRow) interval() *Interval {
	if r.text("low") == "" {
		return nil
	}
	return &Interval{Low: r.number("low"), High: r.number("high")}
}
