package config

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"lodm/window"
)

// Period is written as optional days and a range of local times: "weekdays 06:00-09:00", "sat,sun 22:00-02:00".
type Period window.Period

var periodPattern = regexp.MustCompile(`^(.*?)\s*(\d{1,2}):([0-5]\d)\s*-\s*(\d{1,2}):([0-5]\d)$`)

var dayGroups = strings.NewReplacer("weekdays", "mon-fri", "weekends", "sat-sun", "daily", "mon-sun")

// UnmarshalText reads a period.
func (p *Period) UnmarshalText(text []byte) error {
	parts := periodPattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(string(text))))
	if parts == nil {
		return fmt.Errorf("%q is not a period; write one like \"weekdays 06:00-09:00\"", text)
	}
	p.From, p.To = clockTime(parts[2], parts[3]), clockTime(parts[4], parts[5])
	if p.From >= 24*time.Hour || p.To > 24*time.Hour {
		return fmt.Errorf("%q has a time past 24:00; write an overnight period like 22:00-02:00", text)
	}
	if p.To <= p.From {
		p.To += 24 * time.Hour
	}
	if parts[1] == "" {
		parts[1] = "daily"
	}
	for days := range strings.SplitSeq(dayGroups.Replace(parts[1]), ",") {
		if !p.addDays(days) {
			return fmt.Errorf("%q is not a day; use weekdays, weekends, daily, or days like mon-thu,sat", days)
		}
	}
	return nil
}

func (p *Period) addDays(days string) bool {
	from, to, isRange := strings.Cut(days, "-")
	if !isRange {
		to = from
	}
	first, last := weekday(from), weekday(to)
	if first < 0 || last < 0 {
		return false
	}
	for d := first; d != last; d = (d + 1) % 7 {
		p.Days[d] = true
	}
	p.Days[last] = true
	return true
}

// weekday returns -1 for an unknown name.
func weekday(name string) time.Weekday {
	name = strings.TrimSpace(name)
	for d := range time.Weekday(7) {
		if len(name) >= 3 && strings.HasPrefix(strings.ToLower(d.String()), name) {
			return d
		}
	}
	return -1
}

// clockTime takes digits that periodPattern has matched.
func clockTime(hour, minute string) time.Duration {
	h, _ := strconv.Atoi(hour)
	m, _ := strconv.Atoi(minute)
	return time.Duration(h)*time.Hour + time.Duration(m)*time.Minute
}
