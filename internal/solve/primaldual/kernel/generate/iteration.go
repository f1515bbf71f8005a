package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// sweep does in one pass what flows and nodes do in two.
func sweep() {
	// The nodes follow this many cells behind, where the leads that they read have left the store buffer. Reading
	// across two stores that have not would stall.
	const lag = 8 * width
	const bytesAhead = 1024
	declare("sweepAVX2",
		"func(flow, sample, step, force, potential, gain, lead []float32, poisson, softness, relax, half float32)")
	k, end := counter(margin), inside("flow")
	flow, sample, step, force := array("flow", k), array("sample", k), array("step", k), array("force", k)
	potential, gain, lead := array("potential", k), array("gain", k), array("lead", k)
	poisson, softness, relax, half := broadcast("poisson"), broadcast("softness"), broadcast("relax"), broadcast("half")
	flows := func() {
		x, b, tau := load(flow), load(sample), load(step)
		v := sub(x, mul(tau, slope(force, lead, potential)))
		root := sqrt(add(mul(v, v), mul(mul(tau, poisson), b)))
		stepped := greater(mul(add(v, root), half), b)
		change := sub(stepped, x)
		VMOVUPS(add(stepped, change), lead)
		VMOVUPS(add(x, mul(relax, change)), flow)
	}
	nodes := func(behind int) {
		offset := -behind * floatBytes
		p := load(potential.Offset(offset))
		imbalance := sub(load(lead.Offset(offset)), next(lead.Offset(offset)))
		change := mul(mul(relax, gain.Offset(offset)), sub(imbalance, mul(p, softness)))
		VMOVUPS(add(p, change), potential.Offset(offset))
	}
	headStart := counter(margin + lag)
	CMPQ(end, headStart)
	CMOVQLT(end, headStart)
	loop("flows", k, headStart, width, flows)
	loop("both", k, end, width, func() {
		// A large city's tiles come from memory, and the processor's own fetching stops at the end of each page.
		for _, array := range []Mem{flow, sample, step, force, gain} {
			PREFETCHT0(array.Offset(bytesAhead))
		}
		flows()
		nodes(lag)
	})
	SUBQ(headStart, k)
	ADDQ(U8(margin), k)
	loop("nodes", k, end, width, func() { nodes(0) })
	finish()
}

func slope(force, push, potential Mem) VecVirtual {
	return add(add(load(force), push), sub(load(potential), previous(potential)))
}

func edges() {
	declare("edgesAVX2", "func(runs *int32, dual, step, lead, force []float32, relax float32)")
	r := newRuns()
	dual, step := array("dual", r.k), array("step", r.k)
	leadA, leadB := r.sides("lead")
	forceA, forceB := r.sides("force")
	relax, nothing := broadcast("relax"), zero()
	r.each("dual", func() {
		z, bound := load(dual), r.bound()
		stepped := add(z, mul(sub(load(leadA), leadB), step))
		stepped = greater(lesser(stepped, bound), sub(nothing, bound))
		change := mul(relax, sub(stepped, z))
		VMOVUPS(add(z, change), dual)
		transfer(change, forceA, forceB)
	})
	finish()
}

// transfer adds v to a and takes it from b. The unused entries of the two may overlap, so one side is stored before
// the other is read.
func transfer(v VecVirtual, a, b Mem) {
	VMOVUPS(add(v, a), a)
	VMOVUPS(sub(load(b), v), b)
}

func accumulate() {
	declare("accumulateAVX2", "func(sum []float64, part []float32)")
	k := counter(0)
	sum, part := array("sum", k).Idx(k, 2*floatBytes), array("part", k)
	loop("slots", k, length("part"), width/2, func() {
		wide := YMM()
		VCVTPS2PD(part, wide)
		VMOVUPD(apply(VADDPD, wide, sum), sum)
	})
	finish()
}
