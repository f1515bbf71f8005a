package table

// iso reads a time as most exports write it, such as 2026-03-02T06:00:03-03:00, in a fraction of the time that
// calendar takes for the same result. It reports false for anything else.
func (t *Times) iso(cell string) (Stamp, bool) {
	const length = len("2006-01-02T15:04:05")
	if len(cell) < length || cell[4] != '-' || cell[7] != '-' || cell[13] != ':' || cell[16] != ':' {
		return Stamp{}, false
	}
	century, year, month, dayOfMonth := pairAt(cell, 0), pairAt(cell, 2), pairAt(cell, 5), pairAt(cell, 8)
	hour, minute, second := pairAt(cell, 11), pairAt(cell, 14), pairAt(cell, 17)
	parted := cell[10] == 'T' || cell[10] == ' '
	if !parted || max(century, year, month, dayOfMonth) == notPair || hour >= 24 || max(minute, second) >= 60 {
		return Stamp{}, false
	}
	midnight, exists := t.midnight([3]int{100*century + year, month, dayOfMonth})
	s := Stamp{wall: midnight + int64(hour*3600+minute*60+second)}
	ends := s.setISOOffset(cell[length:])
	return s, exists && ends
}

// setISOOffset reports whether text is nothing, Z, or an offset such as -03:00.
func (s *Stamp) setISOOffset(text string) bool {
	s.zoned = text != ""
	if len(text) != len("-03:00") {
		return text == "" || text == "Z"
	}
	hours, minutes := pairAt(text, 1), pairAt(text, 4)
	s.offset = int64(hours*3600 + minutes*60)
	if text[0] == '-' {
		s.offset = -s.offset
	}
	return (text[0] == '+' || text[0] == '-') && text[3] == ':' && isOffset(hours, minutes)
}

const notPair = 100

// pairAt reads two digits, or returns notPair.
func pairAt(text string, at int) int {
	tens, units := text[at]-'0', text[at+1]-'0'
	if tens > 9 || units > 9 {
		return notPair
	}
	return int(10*tens + units)
}
