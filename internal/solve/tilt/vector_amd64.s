//go:build !purego

#include "textflag.h"

// TERM is one step of Horner's rule for a part of the series, with its sum in a register and the square in Y3.
#define TERM(k, sum) \
	VBROADCASTSD ·constants+(48+8*k)(SB), Y5 \
	VMULPD       Y3, sum, sum                \
	VADDPD       Y5, sum, sum

// func flowsAVX2(flow, mean, dispersion, price *float64, n int, s *sums)
TEXT ·flowsAVX2(SB), NOSPLIT, $0-48
	MOVQ         flow+0(FP), DI
	MOVQ         mean+8(FP), SI
	MOVQ         dispersion+16(FP), DX
	MOVQ         price+24(FP), BX
	MOVQ         n+32(FP), CX
	VBROADCASTSD ·constants+0(SB), Y8   // most
	VBROADCASTSD ·constants+8(SB), Y9   // least
	VBROADCASTSD ·constants+16(SB), Y10 // log2E
	VBROADCASTSD ·constants+24(SB), Y11 // rounder
	VBROADCASTSD ·constants+32(SB), Y12 // ln2High
	VXORPD       Y6, Y6, Y6             // divergence
	VXORPD       Y7, Y7, Y7             // conjugate
	XORQ         AX, AX

loop:
	VMOVUPD (DX)(AX*8), Y0
	VMULPD  (BX)(AX*8), Y0, Y0 // exponent
	VMINPD  Y0, Y8, Y1
	VMAXPD  Y1, Y9, Y1         // capped

	VMULPD       Y10, Y1, Y2
	VADDPD       Y11, Y2, Y2 // rounded
	VSUBPD       Y11, Y2, Y4 // n
	VMULPD       Y12, Y4, Y3
	VSUBPD       Y3, Y1, Y3
	VBROADCASTSD ·constants+40(SB), Y13 // ln2Low
	VMULPD       Y13, Y4, Y4
	VSUBPD       Y4, Y3, Y14 // remainder
	VMULPD       Y14, Y14, Y3
	VBROADCASTSD ·constants+48(SB), Y4
	VBROADCASTSD ·constants+56(SB), Y13
	TERM(2, Y4)
	TERM(3, Y13)
	TERM(4, Y4)
	TERM(5, Y13)
	TERM(6, Y4)
	TERM(7, Y13)
	TERM(8, Y4)
	TERM(9, Y13)
	TERM(10, Y4)
	TERM(11, Y13)
	TERM(12, Y4)
	VMULPD       Y14, Y13, Y13
	VADDPD       Y13, Y4, Y4
	VXORPD       Y14, Y14, Y14 // zero
	VPSLLQ       $52, Y2, Y2
	VPADDQ       Y2, Y4, Y4  // exp(capped)

	VMULPD  (SI)(AX*8), Y4, Y4 // tilted
	VMOVUPD Y4, (DI)(AX*8)
	VSUBPD  (SI)(AX*8), Y4, Y3 // growth
	VDIVPD  (DX)(AX*8), Y5, Y5 // weight, as the last coefficient is 1
	VMULPD  Y1, Y4, Y1
	VSUBPD  Y3, Y1, Y1
	VMULPD  Y5, Y1, Y1
	VADDPD  Y1, Y6, Y6
	VSUBPD  Y8, Y0, Y0
	VMAXPD  Y0, Y14, Y0
	VMULPD  Y0, Y4, Y0
	VADDPD  Y3, Y0, Y0
	VMULPD  Y5, Y0, Y0
	VADDPD  Y0, Y7, Y7

	ADDQ $4, AX
	CMPQ AX, CX
	JLT  loop

	MOVQ    s+40(FP), DI
	VMOVUPD Y6, (DI)
	VMOVUPD Y7, 32(DI)
	VZEROUPPER
	RET
