package result

import (
	"strconv"
	"strings"
)

// LiveRun is the run of the daemons. Any other is a replay's name.
const LiveRun = "live"

// Kind is what a message holds.
type Kind string

// The kinds of message. A summary is published last, so its tables and tensor are there when it arrives.
const (
	KindSummary Kind = "summary"
	KindOD      Kind = "od"
	KindLinks   Kind = "links"
)

// StreamName is the JetStream stream that keeps a region's messages.
func StreamName(region string) string { return "LODM_RESULTS_" + region }

// Subject is the subject of the summary: lodm.<region>.<series>.<run>.summary.<start>.<revision>, with the
// start as in 20260302T090000Z.
func (s *Summary) Subject() string { return s.subject(KindSummary) }

// PartSubject is the subject of a part of a table, counted from 1:
// lodm.<region>.<series>.<run>.<kind>.<start>.<revision>.<part>.
func (s *Summary) PartSubject(kind Kind, part int) string {
	return s.subject(kind) + "." + strconv.Itoa(part)
}

func (s *Summary) subject(kind Kind) string {
	return strings.Join([]string{
		"lodm", s.Region, s.Series, s.Run, string(kind), s.Start.UTC().Format(startFolder), strconv.Itoa(s.Revision),
	}, ".")
}
