package input

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"lodm/internal/config"
)

// lists are the configured scanner and site lists, which say how records must name things. They are
// read-only, and empty if not configured.
type lists struct {
	scanners              *idList
	sites                 *siteList
	scannerRows, siteRows *Rows
}

func readLists(ctx context.Context, cfg *config.Config) (*lists, error) {
	l := &lists{scanners: &idList{}}
	scanners, rows, err := readScanners(ctx, cfg)
	l.scannerRows = rows
	if err != nil {
		return nil, err
	}
	for _, spec := range scanners {
		l.scanners.add(spec.ID)
	}
	l.sites, l.siteRows, err = readSites(ctx, cfg)
	return l, err
}

// readList calls took after each usable row of a list. Lists are short, so rejections are warnings.
func (s *source) readList(file config.Path, took func(bound)) (*Rows, error) {
	rows := newRows(nil)
	if file == "" {
		return rows, nil
	}
	rejected := 0
	rows.onReject = func(r Rejection) {
		if r.Reason == filtered {
			return
		}
		rejected++
		if rejected <= maxExamples {
			rows.warn("%s; the row is set aside", r)
		}
	}
	s.files = []string{string(file)}
	_, err := s.read(rows, func(b bound, _ []string, _ *records) error {
		took(b)
		return nil
	})
	if rejected > maxExamples {
		rows.warn("%s: %d more rows are set aside", filepath.Base(string(file)), rejected-maxExamples)
	}
	if err == nil {
		err = rows.unusable(s.kind)
	}
	rows.Examples = nil
	if err != nil {
		return rows, fmt.Errorf("network.%s: %w", s.kind, err)
	}
	return rows, nil
}

// idList finds an id whose letter case or leading zeros were changed on the way, as spreadsheets do.
type idList struct {
	// exact maps each id to itself, so that all records share one copy.
	exact map[string]string
	// loose holds "" for a key that several ids share.
	loose map[string]string
}

func looseKey(id string) string { return strings.ToLower(strings.TrimLeft(id, "0")) }

func (l *idList) add(id string) {
	if l.exact == nil {
		l.exact, l.loose = map[string]string{}, map[string]string{}
	}
	if id == "" || l.lists(id) {
		return
	}
	l.exact[id] = id
	if _, taken := l.loose[looseKey(id)]; taken {
		l.loose[looseKey(id)] = ""
	} else {
		l.loose[looseKey(id)] = id
	}
}

func (l *idList) empty() bool { return len(l.exact) == 0 }

func (l *idList) lists(id string) bool { return l.exact[id] != "" }

func (l *idList) has(id string) bool { return l.lists(l.spelling(id)) }

// spelling returns the id as the list has it, or unchanged.
func (l *idList) spelling(id string) string {
	if listed := l.exact[id]; listed != "" || l.empty() {
		return cmp.Or(listed, id)
	}
	return cmp.Or(l.loose[looseKey(id)], id)
}
