package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	separators = ",;\t|"
	// maxQuoted is how far a quoted cell may run over line ends before its quote is taken for a stray one.
	maxQuoted = blockSize
)

// delimited splits text into rows. Unlike encoding/csv it ends lines at a bare CR, loses no rows to a
// stray quote, and allocates per block instead of per row.
type delimited struct {
	in        io.Reader
	separator byte
	widths    []int
	// text is what has been read and not yet split.
	text  string
	atEOF bool
	block []byte
	line  int
	cells []string
}

func newDelimited(in io.Reader, start string, options Options) *delimited {
	d := &delimited{in: in, separator: options.Separator, widths: options.Widths}
	if d.separator == 0 {
		d.separator = sniffSeparator(start)
	}
	return d
}

// sniffSeparator prefers the separator that gives the most lines the same number of cells. A header
// breaks the tie between the semicolons and the decimal commas beneath it; without one, commas lose.
func sniffSeparator(start string) byte {
	if rest, ok := strings.CutPrefix(strings.TrimPrefix(start, `"`), "sep="); ok && rest != "" {
		return rest[0]
	}
	best, bestLines := separators[0], 0
	for _, separator := range []byte(separators) {
		d := delimited{separator: separator, text: start, atEOF: true}
		lines := map[int]int{}
		for range 200 {
			cells, _, err := d.next()
			if err != nil {
				break
			}
			if n := len(cells); n > 1 {
				lines[n]++
				if lines[n] >= bestLines {
					best, bestLines = separator, lines[n]
				}
			}
		}
	}
	return best
}

func (d *delimited) format() string {
	switch {
	case d.widths != nil:
		return "fixed-width text"
	case d.separator == ',':
		return "CSV"
	}
	return fmt.Sprintf("CSV separated by %q", d.separator)
}

// fill reads until text holds n bytes or the rest of the file.
func (d *delimited) fill(n int) error {
	if len(d.text) >= n || d.atEOF {
		return nil
	}
	block := bytes.NewBuffer(append(d.block[:0], d.text...))
	_, err := io.CopyN(block, d.in, int64(n+2*blockSize))
	d.block, d.text, d.atEOF = block.Bytes(), block.String(), err != nil
	if err != nil && !errors.Is(err, io.EOF) {
		return damaged(err)
	}
	return nil
}

// lineEnd returns the length of the next line, having read far enough beyond it to close a quote.
func (d *delimited) lineEnd() (int, error) {
	for want := 2 * maxQuoted; want <= maxLine; want *= 2 {
		if err := d.fill(want); err != nil {
			return 0, err
		}
		if d.text == "" {
			return 0, io.EOF
		}
		if end := lineLength(d.text); d.atEOF || end+maxQuoted < len(d.text) {
			return end, nil
		}
	}
	return 0, fmt.Errorf("line %d %w", d.line+1, errTooLong)
}

// lineLength searches in steps, so that a file with only one kind of line end is not searched to its
// end for the other on every line.
func lineLength(text string) int {
	const step = 256
	for at := 0; at < len(text); at += step {
		part := text[at:min(at+step, len(text))]
		feed := strings.IndexByte(part, '\n')
		if feed >= 0 {
			part = part[:feed]
		}
		if ret := strings.IndexByte(part, '\r'); ret >= 0 {
			return at + ret
		} else if feed >= 0 {
			return at + feed
		}
	}
	return len(text)
}

func (d *delimited) next() ([]string, int, error) {
	end, err := d.lineEnd()
	if err != nil {
		return nil, 0, err
	}
	d.line++
	first := d.line
	d.cells = d.cells[:0]
	switch line := d.text[:end]; {
	case d.widths != nil:
		d.cells = Cut(line, d.widths, d.cells)
	case strings.IndexByte(line, '"') >= 0:
		end = d.splitQuoted(end)
	default:
		for len(d.cells) <= maxCells {
			i := strings.IndexByte(line, d.separator)
			if i < 0 {
				break
			}
			d.cells, line = append(d.cells, trim(line[:i])), line[i+1:]
		}
		d.cells = append(d.cells, trim(line))
	}
	if len(d.cells) > maxCells {
		return nil, 0, fmt.Errorf("line %d is over the limit of %d cells; look there for a missing line end", first,
			maxCells)
	}
	d.skipLine(end)
	return d.cells, first, nil
}

// nextLine returns the next line whole.
func (d *delimited) nextLine() (string, error) {
	end, err := d.lineEnd()
	if err != nil {
		return "", err
	}
	line := d.text[:end]
	d.line++
	d.skipLine(end)
	return trim(line), nil
}

func (d *delimited) skipLine(end int) {
	if strings.HasPrefix(d.text[end:], "\r\n") {
		end++
	}
	d.text = d.text[min(end+1, len(d.text)):]
}

// splitQuoted splits the row whose first line ends at end, and returns where its last line ends.
func (d *delimited) splitQuoted(end int) int {
	for at := 0; ; at++ {
		cell, after, ok := d.quoted(at, end)
		if !ok {
			after = end
			if i := strings.IndexByte(d.text[at:end], d.separator); i >= 0 {
				after = at + i
			}
			cell = d.text[at:after]
		}
		if after > end {
			d.line += strings.Count(d.text[end:after], "\n")
			end = after + lineLength(d.text[after:])
		}
		d.cells = append(d.cells, trim(cell))
		at = after
		if at >= end || len(d.cells) > maxCells {
			return end
		}
	}
}

// quoted reads the quoted cell at a position, and returns the position of the separator or line end after
// it. It also reads ="007", with which exports protect leading zeros from spreadsheets.
func (d *delimited) quoted(at, end int) (cell string, after int, ok bool) {
	text := d.text[:min(len(d.text), end+maxQuoted)]
	rest, ok := strings.CutPrefix(strings.TrimPrefix(strings.TrimLeft(text[at:], " "), "="), `"`)
	if !ok {
		return "", 0, false
	}
	for i := 0; ; i += 2 {
		n := strings.IndexByte(rest[i:], '"')
		if n < 0 {
			return "", 0, false
		}
		i += n
		if strings.HasPrefix(rest[i:], `""`) {
			continue
		}
		tail := strings.TrimLeft(rest[i+1:], " ")
		closed := tail == "" || tail[0] == d.separator || tail[0] == '\n' || tail[0] == '\r'
		return unprotected(strings.ReplaceAll(rest[:i], `""`, `"`)), len(text) - len(tail), closed
	}
}

// unprotected turns ="007" into 007. A cell that only begins that way is left as it is.
func unprotected(cell string) string {
	rest, opened := strings.CutPrefix(cell, `="`)
	inner, after, closed := strings.Cut(rest, `"`)
	if opened && closed && trim(after) == "" {
		return inner
	}
	return cell
}

// Cut appends the cells of a fixed-width line to cells.
func Cut(line string, widths []int, cells []string) []string {
	for _, width := range widths {
		end := len(line)
		for i := range line {
			width--
			if width < 0 {
				end = i
				break
			}
		}
		cells, line = append(cells, trim(line[:end])), line[end:]
	}
	return cells
}
