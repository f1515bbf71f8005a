package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// The loops over joins are scalar, since gathers are slower. They gain on Go's by being unrolled and unchecked.

// joins walks through a list of Joins, holding the two indices of each in turn.
type joins struct{ cell, other GPVirtual }

func newJoins() joins { return joins{GP64(), GP64()} }

// each runs body for every join, and once in several prefetches the list and the given arrays.
func (j joins) each(body func(), prefetched ...Mem) {
	const unroll, bytesAhead = 4, 1024
	k, n, whole := counter(0), Load(Param("n"), GP64()), GP64()
	list := Mem{Base: Load(Param("joins"), GP64()), Index: k, Scale: joinBytes}
	one := func(nth int) {
		// These loops are bound by their loads, so one fetches both indices.
		MOVQ(list.Offset(nth*joinBytes), j.other)
		MOVL(j.other.As32(), j.cell.As32())
		SHRQ(U8(32), j.other)
		body()
	}
	MOVQ(n, whole)
	ANDQ(I8(-unroll), whole)
	loop("several", k, whole, unroll, func() {
		for nth := range unroll {
			one(nth)
		}
		PREFETCHT1(list.Offset(bytesAhead))
		for _, array := range prefetched {
			PREFETCHT1(array)
		}
	})
	loop("rest", k, n, 1, func() { one(0) })
	RET()
}

// addProduct adds a·b to into.
func addProduct(a Register, b, into Mem) {
	v := XMM()
	VMULSS(b, a, v)
	VADDSS(into, v, v)
	VMOVSS(v, into)
}

func assign() {
	declare("assignAVX2", "func(joins *int32, n int, from, cells, soon []float32)")
	j := newJoins()
	from, cells := array("from", j.other), array("cells", j.cell)
	j.each(func() {
		bits := GP32()
		MOVL(from, bits)
		MOVL(bits, cells)
	}, array("soon", j.cell))
}

func spread() {
	declare("spreadAVX2", "func(joins *int32, n int, from, cells []float32, sign float32)")
	j := newJoins()
	from, cells, sign := array("from", j.other), array("cells", j.cell), Load(Param("sign"), XMM())
	j.each(func() { addProduct(sign, from, cells) })
}

func collect() {
	declare("collectAVX2", "func(joins *int32, n int, cells, into []float32)")
	j := newJoins()
	cells, into := array("cells", j.cell), array("into", j.other)
	j.each(func() {
		v := XMM()
		VMOVSS(cells, v)
		VADDSS(into, v, v)
		VMOVSS(v, into)
	})
}

func feed() {
	declare("feedAVX2", "func(joins *int32, n int, potential, gain, lead []float32, factor float32)")
	j := newJoins()
	potential, gain, lead := array("potential", j.other), array("gain", j.other), array("lead", j.cell)
	factor := Load(Param("factor"), XMM())
	j.each(func() {
		step := XMM()
		VMULSS(gain, factor, step)
		addProduct(step, lead, potential)
	})
}
