package pipeline

import (
	"sync"

	"lodm/dedup"
)

// relay does jobs on a goroutine, in the order posted, while the caller goes on. The goroutine ends whenever it has
// caught up, so a relay needs no closing.
type relay struct {
	unfinished sync.WaitGroup

	mu      sync.Mutex
	waiting []func()
	running bool
}

func (r *relay) post(job func()) {
	r.leave(job)
	r.start()
}

// leave is post for a job too small to wake the goroutine for. It is done before the next that is posted or waited for.
func (r *relay) leave(job func()) {
	r.unfinished.Add(1)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.waiting = append(r.waiting, job)
}

func (r *relay) start() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.running && len(r.waiting) > 0 {
		r.running = true
		go r.run()
	}
}

func (r *relay) run() {
	for running := true; running; {
		r.help()
		r.mu.Lock()
		r.running = len(r.waiting) > 0
		running = r.running
		r.mu.Unlock()
	}
}

// help does jobs until none is waiting. Only if they may run at once can the caller do so beside the goroutine.
func (r *relay) help() {
	for job := r.next(); job != nil; job = r.next() {
		job()
		r.unfinished.Done()
	}
}

func (r *relay) next() (job func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.waiting) > 0 {
		job, r.waiting[0], r.waiting = r.waiting[0], nil, r.waiting[1:]
	}
	return job
}

// wait returns once every job is done.
func (r *relay) wait() {
	r.start()
	r.unfinished.Wait()
}

// lotSize is how many tracks make a job. Fewer would cost more in handing over than they take to build.
const lotSize = 64

// inLots passes on, a lot at a time, the tracks that find yields.
func inLots(find func(yield func(dedup.Track)), take func([]dedup.Track)) {
	var lot []dedup.Track
	find(func(track dedup.Track) {
		lot = append(lot, track)
		if len(lot) == lotSize {
			take(lot)
			lot = make([]dedup.Track, 0, lotSize)
		}
	})
	if len(lot) > 0 {
		take(lot)
	}
}
