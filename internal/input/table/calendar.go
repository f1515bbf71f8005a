package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
)

// cursor walks through a time's text.
type cursor struct {
	text string
	at   int
}

// digits reads up to most digits.
func (c *cursor) digits(most int) (value, n int) {
	for ; n < most && c.at < len(c.text) && isDigit(c.text[c.at]); n++ {
		value = value*10 + int(c.text[c.at]-'0')
		c.at++
	}
	return value, n
}

// skip passes one of the bytes in set and returns it, or 0.
func (c *cursor) skip(set string) byte {
	for i := 0; i < len(set) && c.at < len(c.text); i++ {
		if c.text[c.at] == set[i] {
			c.at++
			return set[i]
		}
	}
	return 0
}

func (c *cursor) word(word string) bool {
	end := c.at + len(word)
	if end > len(c.text) || !strings.EqualFold(c.text[c.at:end], word) {
		return false
	}
	c.at = end
	return true
}

func (c *cursor) done() bool { return c.at == len(c.text) }

// calendar reads a date in digits, and any time of day and offset after it.
func (t *Times) calendar(cell string) (Stamp, error) {
	c := cursor{text: cell}
	date, err := t.date(&c)
	if err != nil {
		return Stamp{}, err
	}
	midnight, exists := t.midnight(date)
	if !exists {
		return Stamp{}, ErrNotTime
	}
	s := Stamp{wall: midnight, DateOnly: true}
	if c.done() {
		return s, nil
	}
	c.skip("T t_:-")
	return t.withClock(s, cell[c.at:])
}

// midnight is the start of a year, month and day.
func (t *Times) midnight(date [3]int) (wall int64, exists bool) {
	if date != t.lastDate || date[1] == 0 {
		year, month, dayOfMonth := date[0], date[1], date[2]
		midnight := civil(year, month, dayOfMonth)
		if month < 1 || month > 12 || dayOfMonth < 1 || midnight >= civil(year, month+1, 1) {
			return 0, false
		}
		t.lastDate, t.lastMidnight = date, midnight
	}
	return t.lastMidnight, true
}

// date returns the year, month and day.
func (t *Times) date(c *cursor) ([3]int, error) {
	first, firstDigits := c.digits(8)
	if firstDigits == 8 {
		return [3]int{first / 1e4, first / 100 % 100, first % 100}, nil
	}
	separator := c.skip("-/. ")
	second, secondDigits := c.digits(2)
	if firstDigits == 0 || secondDigits == 0 || separator == 0 || c.skip("-/. ") != separator {
		return [3]int{}, ErrNotTime
	}
	third, thirdDigits := c.digits(8)
	switch {
	case firstDigits > 2 && thirdDigits <= 2:
		return [3]int{first, second, third}, nil
	case firstDigits > 2 || thirdDigits < 2 || thirdDigits == 3:
		return [3]int{}, ErrNotTime
	case thirdDigits == 2 && t.Order == YearFirst:
		return [3]int{fullYear(first), second, third}, nil
	case thirdDigits == 2 && separator != '/' && separator != '.' && t.Order == UnknownOrder:
		// 26-03-02 is as often year-first, which no other date in the column can rule out.
		return [3]int{}, ErrOrder
	case thirdDigits == 2:
		third = fullYear(third)
	}
	return t.ordered(first, second, third)
}

func (t *Times) ordered(first, second, year int) ([3]int, error) {
	switch {
	case first > 12 && first <= 31 && second <= 12:
		t.Shown = DayFirst
	case second > 12 && second <= 31 && first <= 12:
		t.Shown = MonthFirst
	}
	order := t.Order
	if order != DayFirst && order != MonthFirst {
		order = t.Shown
	}
	switch {
	case order == MonthFirst:
		return [3]int{year, first, second}, nil
	case order == DayFirst, first == second, first > 12, year < firstYear, year > lastYear:
	default:
		return [3]int{}, ErrOrder
	}
	return [3]int{year, second, first}, nil
}

func fullYear(year int) int {
	if year >= 70 {
		return 1900 + year
	}
	return 2000 + year
}

// At returns a time of day, from a cell of its own, on the day of date.
func (t *Times) At(date Stamp, cell string) (Stamp, error) {
	date = date.Truncate(day * time.Second)
	s, err := t.withClock(date, cell)
	if err != nil {
		return t.withClock(date, plainTime(cell))
	}
	return s, nil
}

// withClock adds a time of day, from a bare hour to 24:00:00.000 with AM or PM and an offset.
func (t *Times) withClock(s Stamp, text string) (Stamp, error) {
	s.DateOnly = false
	if t.DayZero != nil && (strings.HasPrefix(text, "0.") || strings.Contains(text, "E-")) {
		if part, err := strconv.ParseFloat(text, 64); err == nil && part >= 0 && part < 1 {
			return s.Add(time.Duration(math.Round(part*day*1e3)) * time.Millisecond), nil
		}
	}
	c := cursor{text: text}
	seconds, ok := c.clock(&s)
	if ok && !c.done() {
		ok = c.offset(&s)
	}
	if !ok || !c.done() || seconds > day || s.Abbreviation != "" && !t.Abbreviations {
		return Stamp{}, ErrNotTime
	}
	s.wall += int64(seconds)
	return s, nil
}

func (c *cursor) clock(s *Stamp) (seconds int, ok bool) {
	hour, n := c.digits(6)
	var minute, second int
	switch n {
	case 1, 2:
		minute, second = c.minutes()
	case 3, 4:
		hour, minute = hour/100, hour%100
	case 6:
		hour, minute, second = hour/1e4, hour/100%100, hour%100
	default:
		return 0, false
	}
	if c.skip(".,") != 0 || c.colonBeforeMillis() {
		fraction, digits := c.digits(9)
		c.at = len(c.text) - len(strings.TrimLeft(c.text[c.at:], "0123456789"))
		s.nanos = int64(fraction) * int64(math.Pow10(9-digits))
		// 6.0 is a whole hour; 6.5 could be 06:30 or 06:50.
		if digits == 0 || fraction != 0 && c.at < len("6:00:00.0") && n != 6 {
			return 0, false
		}
	}
	c.skip(" ")
	if pm := c.word("pm"); pm || c.word("am") {
		if hour > 12 {
			return 0, false
		}
		hour %= 12
		if pm {
			hour += 12
		}
	}
	return hour*3600 + minute*60 + second, minute < 60 && second <= 60
}

// colonBeforeMillis passes the colon of 08:00:30:123. Before two digits it may count a camera's frames.
func (c *cursor) colonBeforeMillis() bool {
	ahead := *c
	if ahead.skip(":") == 0 {
		return false
	}
	if _, n := ahead.digits(3); n < 3 {
		return false
	}
	c.at++
	return true
}

func (c *cursor) minutes() (minute, second int) {
	for _, part := range []*int{&minute, &second} {
		from := c.at
		separator := c.skip(":. h")
		value, n := c.digits(2)
		if separator == 0 || n == 0 || separator == '.' && n < 2 {
			c.at = from
			break
		}
		*part = value
	}
	return minute, second
}

// offset gives no meaning to an abbreviation but UTC and GMT: CST, IST and BST each name several zones.
func (c *cursor) offset(s *Stamp) bool {
	c.skip(" ")
	s.zoned = c.word("z") || c.word("utc") || c.word("gmt")
	sign := c.skip("+-")
	if sign == 0 {
		if name := c.text[c.at:]; !s.zoned && abbreviation.MatchString(name) {
			s.Abbreviation, c.at = strings.ToUpper(name), len(c.text)
		}
		return true
	}
	hours, n := c.digits(2)
	c.skip(":")
	minutes, _ := c.digits(2)
	s.offset, s.zoned = int64(hours*3600+minutes*60), true
	if sign == '-' {
		s.offset = -s.offset
	}
	// With an offset, a zone's name adds nothing.
	if c.skip(" [") != 0 && zoneName.MatchString(c.text[c.at:]) {
		c.at = len(c.text)
	}
	return n > 0 && isOffset(hours, minutes)
}

func isOffset(hours, minutes int) bool {
	return hours <= 14 && (minutes == 0 || minutes == 30 || minutes == 45)
}

var (
	months         = []string{"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"}
	weekdayPattern = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.? `)
	zoneName       = regexp.MustCompile(`^(\D*|[+-]\d+)$`)
	abbreviation   = regexp.MustCompile(`^(?i)[a-z]{2,4}t$`)
	// yearLast matches C's and Java's "Mar 17 08:00:30 GMT 2026".
	yearLast = regexp.MustCompile(`^([a-z]{3} \d\d?) (\d\d?:\d\d.*) (\d{4})$`)
	dayMonth = regexp.MustCompile(`^(?P<d>\d\d?)(?:st|nd|rd|th|` +
		`\.)?[ /-]?(?P<m>[a-z]{3})[a-z]*\.?[ /-]?(?P<y>\d{4}|\d\d)\b`)
	monthDay    = regexp.MustCompile(`^(?P<m>[a-z]{3})[a-z]*\.?[ /-](?P<d>\d\d?)(?:st|nd|rd|th)?[ /-](?P<y>\d{4})\b`)
	yearMonth   = regexp.MustCompile(`^(?P<y>\d{4})[ /-](?P<m>[a-z]{3})[a-z]*[ /-](?P<d>\d\d?)\b`)
	punctuation = strings.NewReplacer(", ", " ", "−", "-", "a.m.", "am", "p.m.", "pm", " at ", " ", " uhr", "", "'", "",
		"年", "-", "月", "-", "日", " ", "時", " ", "分", " ", "秒", "")
)

// plainTime rewrites a time that has names or unusual punctuation into one that calendar reads.
func plainTime(cell string) string {
	text := punctuation.Replace(strings.ToLower(norm.NFKC.String(cell)))
	text = weekdayPattern.ReplaceAllString(strings.Join(strings.Fields(text), " "), "")
	text = yearLast.ReplaceAllString(text, "$1 $3 $2")
	for _, pattern := range []*regexp.Regexp{dayMonth, monthDay, yearMonth} {
		match := pattern.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		part := func(name string) string { return match[pattern.SubexpIndex(name)] }
		year, _ := strconv.Atoi(part("y")) // It is digits.
		if len(part("y")) == 2 {
			year = fullYear(year)
		}
		month := slices.Index(months, part("m")) + 1
		return strconv.Itoa(year) + "-" + strconv.Itoa(month) + "-" + part("d") + text[len(match[0]):]
	}
	return text
}
