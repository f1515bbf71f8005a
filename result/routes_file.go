package result

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"

	"lodm/internal/display/sheet"
)

const routesHeader = "origin,destination,flow,sampled,links"

// WriteRoutes writes the gzipped table origin,destination,flow,sampled,links, in which spaces separate a
// route's links. This is routes.csv.gz, and the routes' form in the Object Store.
func WriteRoutes(w io.Writer, routes []Route) error {
	p := newPairPacker(w, routesHeader)
	for i := range routes {
		r := &routes[i]
		if r.Flow < leastFlow {
			continue
		}
		p.startRow(r.Origin, r.Destination)
		p.Text = append(sheet.AppendNumber(p.Text, r.Flow), ',')
		p.Text = append(strconv.AppendInt(p.Text, int64(r.Sampled), 10), ',')
		p.List(r.Links)
		if err := p.Flush(); err != nil {
			return err
		}
	}
	return p.finish()
}

// ReadRoutes reads what [WriteRoutes] wrote, or the same table uncompressed.
func ReadRoutes(r io.Reader) ([]Route, error) {
	var p routesParser
	if err := readLargeTable(r, "table of routes", routesHeader, p.add); err != nil {
		return nil, err
	}
	return p.routes, nil
}

type routesParser struct {
	pairParser
	routes []Route
	// links is the block of memory from which the next routes' links are cut.
	links []int32
}

var errRouteRow = errors.New("expected two scanners, a flow that is not negative, a sample and some links")

func (p *routesParser) add(row []byte) error {
	rest, linksText := cutLastField(row)
	rest, sampledText := cutLastField(rest)
	pairText, flowText := cutLastField(rest)
	flow, isFlow := parseFlow(flowText)
	sampled, isSample := parseIndex(sampledText)
	if !isFlow || !isSample || !p.setPair(pairText) {
		return errRouteRow
	}
	if cap(p.links) < len(linksText) {
		p.links = make([]int32, 0, max(tensorBuffer, len(linksText)))
	}
	for text := range bytes.SplitSeq(linksText, []byte{' '}) {
		link, ok := parseIndex(text)
		if !ok {
			return errRouteRow
		}
		p.links = append(p.links, link)
	}
	p.routes = append(doubled(p.routes), Route{
		Origin: p.scanners[p.origin], Destination: p.scanners[p.destination],
		Flow: flow, Sampled: int(sampled), Links: slices.Clip(p.links),
	})
	p.links = p.links[len(p.links):]
	return nil
}
