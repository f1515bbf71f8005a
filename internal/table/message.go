package table

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/go-faster/jx"
)

// Messages reads rows from messages, one message at a time. The zero value is ready to use.
type Messages struct {
	flat    *flattener
	decoder jx.Decoder
}

// JSON calls visit with each row of a message that is an object, an array of them, an object around such
// an array, or several of these. The cells are valid until visit returns. The header has every key met in
// recent messages, and is the same pointer while it only grows; blank cells are the keys a row lacks.
func (m *Messages) JSON(message []byte, visit func(*Header, []string) error) error {
	if m.flat == nil || len(m.flat.cells) > maxColumns/4 {
		m.flat = newFlattener()
	}
	message = bytes.TrimPrefix(message, []byte(byteOrderMark))
	rows := jsonDocument{flattener: m.flat, d: &m.decoder}
	if slices.Contains(message, '[') {
		rows.path = listPath(jx.DecodeBytes(message), 0)
	}
	m.decoder.ResetBytes(message)
	return each(&rows, func(cells []string) error { return visit(m.flat.header, cells) })
}

// Lines calls visit with each row of a message of delimited or fixed-width text.
func Lines(message []byte, options Options, visit func([]string) error) error {
	text := string(message)
	rows := newDelimited(nil, text, options)
	rows.text, rows.atEOF = text, true
	return each(rows, func(cells []string) error {
		if filled(cells) == 0 {
			return nil
		}
		return visit(cells)
	})
}

// IsJSON reports whether a message starts as a JSON object or array does.
func IsJSON(message []byte) bool {
	message = bytes.TrimLeft(bytes.TrimPrefix(message, []byte(byteOrderMark)), " \t\r\n")
	return len(message) > 0 && (message[0] == '{' || message[0] == '[')
}

func each(rows rows, visit func([]string) error) error {
	for {
		cells, _, err := rows.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return ErrMalformed
		}
		if err := visit(cells); err != nil {
			return err
		}
	}
}
