package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DateOrder is the order of the parts of a date such as 02/03/2026.
type DateOrder int

// The date orders.
const (
	UnknownOrder DateOrder = iota
	DayFirst
	MonthFirst
	YearFirst
)

// Errors of [Times.Parse].
var (
	ErrNotTime = errors.New("is not a time")
	// ErrYear is returned for a year that no traffic record has, as a reset or corrupt clock gives.
	ErrYear = fmt.Errorf("is not dated between %d and %d", firstYear, lastYear)
	// ErrOrder is returned for a date that may be day-first or month-first while Order is unknown.
	ErrOrder = errors.New("may be day-first or month-first")
)

const firstYear, lastYear = 1990, 2099

var earliest, latest = civil(firstYear, 1, 1), civil(lastYear+1, 1, 1)

// dotNetDate is how .NET services write milliseconds since 1970 in JSON. Any offset only names the sender's zone.
var dotNetDate = regexp.MustCompile(`^\\?/Date\((-?\d+)(?:[+-]\d{4})?\)\\?/$`)

// Times reads the times of one column. The zero value reads every spelling that has one meaning. It is
// not safe for concurrent use.
type Times struct {
	Order DateOrder
	// Format, from [ParseFormat], replaces the detection of the spelling.
	Format Format
	// DayZero, if set, makes a small number a spreadsheet's count of days.
	DayZero *Stamp
	// Abbreviations accepts a zone's abbreviation after a time. The caller must then check it against the zone.
	Abbreviations bool
	// Shown is the order that the last date showed by itself, as 13/01/2026 does.
	Shown DateOrder

	// Neighbouring rows mostly share their date.
	lastDate     [3]int
	lastMidnight int64
}

// Parse reads a time. With [ErrYear] it also returns the time, if that can be represented.
func (t *Times) Parse(cell string) (Stamp, error) {
	t.Shown = UnknownOrder
	s, err := t.parse(cell)
	if err == nil && (s.wall < earliest || s.wall >= latest) {
		err = ErrYear
	}
	return s, err
}

func (t *Times) parse(cell string) (Stamp, error) {
	switch {
	case t.Format.pattern != nil:
		return t.parsePattern(cell)
	case t.Format.unit != 0:
		return epoch(cell, t.Format.unit)
	case t.Format.spreadsheet && t.DayZero == nil:
		t.DayZero = &SpreadsheetDayZero
	}
	if s, ok := t.iso(cell); ok {
		return s, nil
	}
	if s, err := t.number(cell); !errors.Is(err, ErrNotTime) {
		return s, err
	}
	s, err := t.calendar(cell)
	if errors.Is(err, ErrNotTime) {
		if match := dotNetDate.FindStringSubmatch(cell); match != nil {
			return epoch(match[1], time.Millisecond)
		}
		if plain := plainTime(cell); plain != cell {
			return t.calendar(plain)
		}
	}
	return s, err
}

// number reads an epoch in the unit that its size shows, a date without separators, or a count of days.
// The sizes overlap only outside the years that are accepted, or in the 2030s for yyyymmddhh, which is
// therefore not detected.
func (t *Times) number(cell string) (Stamp, error) {
	if len(cell) > 4 && (cell[4] == '-' || cell[2] == '/' || cell[1] == '/') {
		return Stamp{}, ErrNotTime
	}
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	switch {
	case err != nil || !hasDigit(cell) || strings.ContainsAny(cell, "xX_"):
		return Stamp{}, ErrNotTime
	case t.DayZero != nil && value > 3000 && value < 3e6:
		// Days carry about a microsecond of rounding.
		millis := int64(math.Round(value * day * 1e3))
		return Stamp{wall: t.DayZero.wall + millis/1e3, nanos: millis % 1e3 * 1e6, DateOnly: millis%(day*1e3) == 0}, nil
	case value >= 1e7 && value < 1e8, value >= 1.9e11 && value < 2.2e11, value >= 1.9e13 && value < 2.2e13:
		return t.calendar(strconv.FormatFloat(value, 'f', -1, 64))
	case value > 0 && value < 1e7:
		return Stamp{}, ErrNotTime
	}
	unit := time.Second
	for limit := 1e11; value >= limit && unit > time.Nanosecond; limit *= 1e3 {
		unit /= 1e3
	}
	return epoch(cell, unit)
}

func epoch(cell string, unit time.Duration) (Stamp, error) {
	perSecond := int64(time.Second / unit)
	if n, err := strconv.ParseInt(cell, 10, 64); err == nil {
		return Stamp{wall: n / perSecond, nanos: n % perSecond * int64(unit), zoned: true}, nil
	}
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil {
		return Stamp{}, ErrNotTime
	}
	value /= float64(perSecond)
	if !(value > 0 && value < float64(latest)) {
		return Stamp{}, ErrYear
	}
	micros := int64(math.Round(value * 1e6))
	return Stamp{wall: micros / 1e6, nanos: micros % 1e6 * 1e3, zoned: true}, nil
}
