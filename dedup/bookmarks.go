package dedup

// bookmarks remember how long each scanner's log of arrivals was at each recent minute, which is about where to look
// for a time. They decide only how long a search takes, so a snapshot has none.
//
// Positions count from the first arrival ever, and wrap around. A log is short enough for differences to be exact.
type bookmarks struct {
	// forgotten is by scanner the position of the start of its log.
	forgotten []uint16
	// ends is by minute, in a ring, and then by scanner. latest is the last minute marked.
	ends   []uint16
	latest int64
}

func newBookmarks(scanners int) bookmarks {
	return bookmarks{forgotten: make([]uint16, scanners), ends: make([]uint16, markedMinutes*scanners)}
}

func (b *bookmarks) endsAt(minute int64) []uint16 {
	return b.ends[int(uint64(minute)%markedMinutes)*len(b.forgotten):]
}

func (b *bookmarks) mark(now int64, logs [][]arrival) {
	b.latest = now / 60
	ends := b.endsAt(b.latest)
	for scanner, log := range logs {
		ends[scanner] = b.forgotten[scanner] + uint16(len(log))
	}
}

// guess is an index in a scanner's log, or outside it.
func (b *bookmarks) guess(scanner int32, at float64) int {
	nearestMinute := min((int64(at)+30)/60, b.latest)
	return int(int16(b.endsAt(nearestMinute)[scanner] - b.forgotten[scanner]))
}
