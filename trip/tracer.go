package trip

import "lodm/dedup"

// tracer is a Builder with the scratch space for one track after another.
type tracer struct {
	*Builder
	surveyor     surveyor
	matcher      matcher
	visits       []dedup.Visit
	loopedVisits []dedup.Visit
	passes       []pass
	pace         pace
	// taken are the paths of the track in hand.
	taken []*previewedPath
}

func (b *Builder) takeTracer() *tracer {
	select {
	case t := <-b.idle:
		return t
	default:
		return &tracer{Builder: b, surveyor: surveyor{atlas: b.atlas}}
	}
}

func (b *tracer) release() {
	select {
	case b.idle <- b:
	default:
	}
}
