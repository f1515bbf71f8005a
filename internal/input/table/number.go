package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Decimal is the mark between the whole and the fractional part of a number.
type Decimal byte

// The decimal marks.
const (
	UnknownDecimal Decimal = 0
	Point          Decimal = '.'
	Comma          Decimal = ','
)

// ErrBlank is returned for a cell that says it has no value.
var ErrBlank = errors.New("there is no value")

// AmbiguityError is returned for a cell that has two readings, between which a setting decides.
type AmbiguityError struct {
	Problem string
	// Setting is the key that decides, and Choices are its values, as a phrase.
	Setting, Choices string
}

func (e *AmbiguityError) Error() string { return e.Problem }

var blanks = []string{"", "-", "--", "–", "—", "?", ".", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "nil", `\n`,
	"<na>", "missing"}

// IsBlank reports whether a cell is empty, a word for "no value", or a spreadsheet error such as #N/A.
func IsBlank(cell string) bool {
	if cell == "" || len(cell) > len("#GETTING_DATA") || isDigit(cell[0]) || isDigit(cell[len(cell)-1]) {
		return cell == ""
	}
	if cell[0] == '#' {
		return cell == "#N/A" || cell == "#NV" || strings.HasSuffix(cell, "!") || strings.HasSuffix(cell, "?")
	}
	return slices.ContainsFunc(blanks, func(b string) bool { return len(b) == len(cell) && strings.EqualFold(b, cell) })
}

var (
	numberPattern   = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	groupedPattern  = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:[., '’]\d{3})*?([.,]\d*)?$`)
	fractionPattern = regexp.MustCompile(`^-?\d+([.,])\d+$`)
	// twoWayPattern matches 1,234 and 1.234, which are each either about one or about a thousand.
	twoWayPattern = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
)

// sniffDecimal goes by the numbers that have one reading, else by the separator: no locale uses a comma
// for both, and JSON and Parquet use a point. A workbook may hold numbers as text, beside its serial dates.
func (r *Reader) sniffDecimal() Decimal {
	votes := map[Decimal]int{}
	for _, row := range r.head {
		for _, cell := range row.cells {
			if !strings.ContainsAny(cell, ".,") || twoWayPattern.MatchString(cell) ||
				r.DayZero != nil && strings.Index(cell, ".") == 5 {
				continue
			}
			if match := fractionPattern.FindStringSubmatch(cell); match != nil {
				votes[Decimal(match[1][0])]++
			}
		}
	}
	switch {
	case !r.named && votes[Comma] > votes[Point]:
		return Comma
	case r.named || r.separator == ',' || votes[Point] > 0:
		return Point
	}
	return UnknownDecimal
}

// Parse reads a finite number, with either decimal mark and any thousands separator. The receiver decides
// only what has two readings.
func (d Decimal) Parse(cell string) (float64, error) {
	if n, ok := whole(cell); ok {
		return float64(n), nil
	}
	if IsBlank(cell) {
		return 0, ErrBlank
	}
	text := plainSign(cell)
	twoWay := twoWayPattern.MatchString(text)
	if twoWay && d == UnknownDecimal {
		return 0, &AmbiguityError{
			Problem: fmt.Sprintf("%q is ambiguous: its mark may be a decimal or a thousands separator", text),
			Setting: "decimal", Choices: "point or comma",
		}
	}
	if match := groupedPattern.FindStringSubmatch(text); match != nil && (!twoWay || match[1][0] != byte(d)) {
		if mark, tail := match[1], match[2]; !strings.HasPrefix(tail, mark) || len(tail) == len(",000") {
			text = strings.ReplaceAll(text, mark, "")
		}
	}
	text = strings.Replace(text, ",", ".", 1)
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !numberPattern.MatchString(text) {
		return 0, fmt.Errorf("%s is not a number", Quote(cell))
	}
	return value, nil
}

// Quantity reads a number that may be followed by a unit, which it returns in lower case.
func (d Decimal) Quantity(cell string) (value float64, unit string, err error) {
	if cell == "" || isDigit(cell[len(cell)-1]) || !hasDigit(cell) {
		value, err = d.Parse(cell)
		return value, "", err
	}
	number := strings.TrimRightFunc(cell, func(r rune) bool {
		return unicode.IsLetter(r) || strings.ContainsRune("°/.", r)
	})
	value, err = d.Parse(trim(number))
	if err != nil && !errors.As(err, new(*AmbiguityError)) {
		err = fmt.Errorf("%s is not a number", Quote(cell))
	}
	return value, strings.ToLower(strings.TrimSuffix(cell[len(number):], ".")), err
}

// whole reads up to 18 digits.
func whole(text string) (n int64, ok bool) {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return 0, false
		}
		n = n*10 + int64(text[i]-'0')
	}
	return n, text != "" && len(text) <= 18
}

// plainSign rewrites full-width digits, and the ways that typesetters and accountants write a minus.
func plainSign(cell string) string {
	text := strings.TrimPrefix(norm.NFKC.String(cell), "'")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "−", "-"), "–", "-")
	if inner, ok := strings.CutPrefix(text, "("); ok && strings.HasSuffix(inner, ")") {
		return "-" + strings.TrimSuffix(inner, ")")
	}
	if inner, ok := strings.CutSuffix(text, "-"); ok {
		return "-" + inner
	}
	return text
}

var degreesPattern = regexp.MustCompile(`(?i)^([NSEW])?\s*(-?)(\d+(?:\.\d+)?)\s*(?:[°o]|deg|degrees)?\s*` +
	`(?:(\d+(?:\.\d+)?)\s*['′’]\s*(?:(\d+(?:\.\d+)?)\s*(?:"|”|''|′′)?)?)?\s*([NSEW])?$`)

// Degrees reads an angle or a coordinate: a decimal, or degrees, minutes and seconds, with a sign or a
// hemisphere. A lone comma is the decimal mark, since degrees never reach a thousand.
func Degrees(cell string) (float64, error) {
	mark := Point
	if strings.Contains(cell, ",") {
		mark = Comma
	}
	value, err := mark.Parse(cell)
	if err == nil {
		return value, nil
	}
	match := degreesPattern.FindStringSubmatch(strings.ReplaceAll(plainSign(cell), ",", "."))
	if match == nil {
		return 0, err
	}
	for i, text := range match[3:6] {
		part, _ := strconv.ParseFloat(text, 64) // Digits, or nothing for zero.
		if math.IsInf(part, 0) || i > 0 && part > 60 {
			return 0, err
		}
		value += part / math.Pow(60, float64(i))
	}
	if strings.ContainsAny(match[1]+match[2]+match[6], "SWsw-") {
		value = -value
	}
	return value, nil
}
