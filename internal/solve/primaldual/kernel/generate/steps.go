package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func pull() {
	declare("pullAVX2", "func(runs *int32, dual, force []float32)")
	r := newRuns()
	dual := array("dual", r.k)
	forceA, forceB := r.sides("force")
	r.each("dual", func() { transfer(load(dual), forceA, forceB) })
	finish()
}

func gives() {
	declare("givesAVX2",
		"func(flow, sample, thin, force, potential, give []float32, poisson, sampledSlope, thinSlope float32)")
	k := counter(margin)
	flow, sample, thin := array("flow", k), array("sample", k), array("thin", k)
	force, potential, give := array("force", k), array("potential", k), array("give", k)
	poisson, sampledSlope, thinSlope := broadcast("poisson"), broadcast("sampledSlope"), broadcast("thinSlope")
	nothing := zero()
	loop("cells", k, inside("flow"), width, func() {
		b, s := load(sample), slope(force, give, potential)
		x, sampled := greater(load(flow), b), where(nothing, below, b)
		sampledDivisor := add(greater(mul(poisson, b), mul(s, x)), mul(sampledSlope, x))
		thinDivisor := add(greater(s, nothing), thinSlope)
		VMOVUPS(div(choose(sampled, mul(x, x), add(x, thin)), choose(sampled, sampledDivisor, thinDivisor)), give)
	})
	finish()
}

func nodeSteps() {
	declare("nodeStepsAVX2",
		"func(potential, gain, give, shares []float32, nodeShare, stiffness, softness, vanishing float32)")
	k := counter(margin)
	potential, gain, give, shares := array("potential", k), array("gain", k), array("give", k), array("shares", k)
	nodeShare, stiffness, softness := broadcast("nodeShare"), broadcast("stiffness"), broadcast("softness")
	vanishing, nothing, magnitude := broadcast("vanishing"), zero(), unsigned()
	loop("nodes", k, inside("potential"), width, func() {
		isNode := where(nothing, unequal, gain)
		sum := add(add(load(give), next(give)), shares)
		share := mul(nodeShare, sqrt(mul(stiffness, sum)))
		VMOVUPS(and(isNode, share), shares)
		VMOVUPS(and(isNode, div(share, add(sum, mul(share, softness)))), gain)
		p := load(potential)
		VMOVUPS(choose(where(and(p, magnitude), below, vanishing), nothing, p), potential)
	})
	finish()
}

func edgeSteps() {
	places := GLOBL("places", RODATA|NOPTR)
	for k := range width {
		DATA(k*floatBytes, U32(k))
	}
	declare("edgeStepsAVX2",
		"func(runs *int32, step, flow, give, shares []float32, edgeShare, fusedPart, thinFlow float32)")
	r := newRuns()
	step := array("step", r.k)
	flowA, flowB := r.sides("flow")
	giveA, giveB := r.sides("give")
	sharesA, sharesB := r.sides("shares")
	edgeShare, fusedPart, thinFlow := broadcast("edgeShare"), broadcast("fusedPart"), broadcast("thinFlow")
	place, magnitude := load(places), unsigned()
	r.each("step", func() {
		used := apply(VPCMPGTD, r.length(), place)
		a, b, sum := load(flowA), load(flowB), add(load(giveA), giveB)
		difference := add(and(sub(a, b), magnitude), mul(fusedPart, add(and(add(a, b), magnitude), thinFlow)))
		share := and(used, mul(edgeShare, sqrt(div(mul(r.bound(), sum), difference))))
		VMOVUPS(and(used, div(share, sum)), step)
		VMOVUPS(add(share, sharesA), sharesA)
		VMOVUPS(add(share, sharesB), sharesB)
	})
	finish()
}

func cellSteps() {
	declare("cellStepsAVX2", "func(step, give, nodeShares, shares []float32, idleShare float32)")
	k := counter(margin)
	step, give, nodeShares, shares := array("step", k), array("give", k), array("nodeShares", k), array("shares", k)
	idleShare := broadcast("idleShare")
	loop("cells", k, inside("step"), width, func() {
		taken := add(add(idleShare, shares), add(load(nodeShares), previous(nodeShares)))
		VMOVUPS(div(load(give), taken), step)
	})
	finish()
}
