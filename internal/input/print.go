package input

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Print writes the report for people.
func (r *Report) Print(w io.Writer) {
	if r.ScannerList != nil {
		r.ScannerList.print(w, "Scanner list", func() {})
	}
	if r.SiteList != nil {
		r.SiteList.print(w, "Site list", func() {})
	}
	if d := r.Detections; d.Tables != nil {
		d.Rows.print(w, "Detections", func() {
			line(w, "holds", "%d detections of %d devices at %d scanners", d.Records, d.Devices, d.Scanners)
			d.Contents.print(w)
		})
	}
	if c := r.Counts; c.Tables != nil {
		c.Rows.print(w, "Counts", func() {
			line(w, "holds", "%d counts from %d detectors at %d sites, %d of them missing", c.Records, c.Detectors, c.Sites, c.Missing)
			total := strconv.FormatFloat(c.Total, 'f', -1, 64) + " vehicles"
			if c.TotalSetAside > 0 {
				total += ", and " + strconv.FormatFloat(c.TotalSetAside, 'f', -1, 64) + " set aside"
			}
			line(w, "total", "%s", total)
			c.Contents.print(w)
		})
	}
}

// line keeps the control characters that ids and file names may hold away from the terminal.
func line(w io.Writer, label, format string, args ...any) {
	fmt.Fprintf(w, "  %-10s %s\n", label, strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, fmt.Sprintf(format, args...)))
}

func (r *Rows) print(w io.Writer, title string, contents func()) {
	fmt.Fprintf(w, "%s: %d rows, %d accepted\n", title, r.Rows, r.Accepted)
	r.printTables(w)
	contents()
	for _, reason := range slices.Sorted(maps.Keys(r.examples)) {
		what := fmt.Sprintf("%d rows", r.SetAside[reason])
		if cells := r.CellsSetAside[reason]; cells > 0 {
			what += fmt.Sprintf(" and %d cells", cells)
		}
		line(w, "set aside", "%s: %s", what, reason)
		for _, example := range r.Examples {
			if example.Reason == reason {
				line(w, "", "  %s", example)
			}
		}
	}
	for _, warning := range r.Warnings {
		line(w, "warning", "%s", warning)
	}
}

// printTables lists together the tables that were read the same way.
func (r *Rows) printTables(w io.Writer) {
	var ways [][2]string
	names, ignored := map[[2]string][]string{}, 0
	for _, t := range r.Tables {
		var fields []string
		for _, name := range slices.Sorted(maps.Keys(t.Columns)) {
			if column := t.Columns[name]; column != name {
				name += " = " + column
			}
			fields = append(fields, name)
		}
		way := [2]string{strings.TrimSuffix(t.Format+", "+t.Layout, ", "), strings.Join(fields, "; ")}
		if names[way] == nil {
			ways = append(ways, way)
		}
		names[way], ignored = append(names[way], t.Name), ignored+t.Ignored
	}
	for _, way := range ways {
		line(w, "read", "%s (%s)", some(names[way], 2), way[0])
		line(w, "columns", "%s", way[1])
	}
	if ignored > 0 {
		line(w, "ignored", "%d lines of titles, units, totals or notes", ignored)
	}
}

func (c *Contents) print(w io.Writer) {
	if c.First != nil {
		line(w, "from", "%s to %s", c.First.Format(time.RFC3339), c.Last.Format(time.RFC3339))
	}
	if len(c.Unlisted) > 0 {
		var records int64
		for _, n := range c.Unlisted {
			records += n
		}
		line(w, "unlisted", "%d records have ids that the list lacks: %s", records, some(slices.Sorted(maps.Keys(c.Unlisted)), 10))
	}
	if len(c.Silent) > 0 {
		line(w, "silent", "%d listed ids have no record: %s", len(c.Silent), some(c.Silent, 10))
	}
}

func some(names []string, most int) string {
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}
