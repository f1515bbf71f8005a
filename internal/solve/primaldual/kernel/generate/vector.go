package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func declare(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func finish() {
	VZEROUPPER()
	RET()
}

// array returns the element of a slice parameter at an index.
func array(name string, index Register) Mem {
	return Mem{Base: Load(Param(name).Base(), GP64()), Index: index, Scale: floatBytes}
}

func length(name string) Register { return Load(Param(name).Len(), GP64()) }

// broadcast reads straight from the stack. Load would use an SSE instruction, which stalls among AVX ones.
func broadcast(name string) VecVirtual {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return repeat(parameter.Addr)
}

func repeat(from Mem) VecVirtual {
	v := YMM()
	VBROADCASTSS(from, v)
	return v
}

func zero() VecVirtual {
	v := YMM()
	VXORPS(v, v, v)
	return v
}

// unsigned returns the mask that clears the signs of float32s.
func unsigned() VecVirtual {
	v := zero()
	VPCMPEQD(v, v, v)
	VPSRLD(U8(1), v, v)
	return v
}

func load(from Mem) VecVirtual {
	v := YMM()
	VMOVUPS(from, v)
	return v
}

// apply returns a op b.
func apply(op func(...Op), a, b Op) VecVirtual {
	v := YMM()
	op(b, a, v)
	return v
}

func add(a, b Op) VecVirtual     { return apply(VADDPS, a, b) }
func sub(a, b Op) VecVirtual     { return apply(VSUBPS, a, b) }
func mul(a, b Op) VecVirtual     { return apply(VMULPS, a, b) }
func div(a, b Op) VecVirtual     { return apply(VDIVPS, a, b) }
func lesser(a, b Op) VecVirtual  { return apply(VMINPS, a, b) }
func greater(a, b Op) VecVirtual { return apply(VMAXPS, a, b) }
func and(a, b Op) VecVirtual     { return apply(VANDPS, a, b) }

func sqrt(a Op) VecVirtual {
	v := YMM()
	VSQRTPS(a, v)
	return v
}

// The predicates of VCMPPS.
const below, unequal = 1, 4

// where returns the mask of the entries at which a and b satisfy the predicate.
func where(a Op, predicate uint8, b Op) VecVirtual {
	v := YMM()
	VCMPPS(U8(predicate), b, a, v)
	return v
}

// choose returns a where the mask is set, and b elsewhere.
func choose(mask, a, b Op) VecVirtual {
	v := YMM()
	VBLENDVPS(mask, a, b, v)
	return v
}

func counter(first uint32) GPVirtual {
	k := GP64()
	MOVQ(U32(first), k)
	return k
}

// loop runs body while k is below end, adding stride each time.
func loop(name string, k, end Register, stride uint32, body func()) {
	JMP(LabelRef(name + "Test"))
	Label(name)
	body()
	ADDQ(U32(stride), k)
	Label(name + "Test")
	CMPQ(k, end)
	JL(LabelRef(name))
}

// inside returns where the last margin of an array over cells begins.
func inside(name string) Register {
	end := length(name)
	SUBQ(U8(margin), end)
	return end
}

// previous and next are the vectors that begin one cell earlier and later.
func previous(array Mem) Mem { return array.Offset(-floatBytes) }
func next(array Mem) Mem     { return array.Offset(floatBytes) }

// runs walks through a list of Runs. k indexes arrays over edges, and a and b those over cells.
type runs struct {
	k, a, b GPVirtual
	run     Mem
}

func newRuns() runs {
	return runs{k: counter(0), a: GP64(), b: GP64(), run: Mem{Base: Load(Param("runs"), GP64())}}
}

// sides returns an array over cells at the two sides of the run.
func (r runs) sides(name string) (a, b Mem) {
	a = array(name, r.a)
	return a, a.Idx(r.b, floatBytes)
}

func (r runs) length() VecVirtual { return repeat(r.run.Offset(8)) }
func (r runs) bound() VecVirtual  { return repeat(r.run.Offset(12)) }

// each runs body for every run, of which the named array has width entries.
func (r runs) each(name string, body func()) {
	loop("runs", r.k, length(name), width, func() {
		MOVL(r.run, r.a.As32())
		MOVL(r.run.Offset(4), r.b.As32())
		body()
		ADDQ(U8(runBytes), r.run.Base)
	})
}
