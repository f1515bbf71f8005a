//go:build !purego

#include "textflag.h"

// FACTOR reads the group of a lane into R9.
#define FACTOR(lane) MOVL (4*lane)(BX)(AX*4), R9

// ADD adds the low half of a register to a lane's part of its group's sum.
#define ADD(lane, register) \
	MOVL   (4*lane)(R8)(AX*4), R9                 \
	SHLQ   $5, R9                                 \
	VADDSD (8*lane)(DX)(R9*1), register, register \
	VMOVSD register, (8*lane)(DX)(R9*1)

// func scaleAndSumAVX2(values, factors []float64, factorOf []int32, sums []Sum, sumOf []int32, damping float64) int
TEXT ·scaleAndSumAVX2(SB), NOSPLIT, $0-136
	MOVQ         values_base+0(FP), DI
	MOVQ         values_len+8(FP), CX
	MOVQ         factors_base+24(FP), SI
	MOVQ         factorOf_base+48(FP), BX
	MOVQ         sums_base+72(FP), DX
	MOVQ         sumOf_base+96(FP), R8
	VBROADCASTSD damping+120(FP), Y8
	MOVQ         $0x3ff0000000000000, AX
	VMOVQ        AX, X9
	VPBROADCASTQ X9, Y9                  // 1
	MOVQ         factors_len+32(FP), AX
	VMOVD        AX, X10
	VPBROADCASTD X10, X10
	MOVQ         sums_len+80(FP), AX
	VMOVD        AX, X11
	VPBROADCASTD X11, X11
	XORQ         AX, AX
	JMP          test

loop:
	// A group is in range if taking the length from it gives a sign that it lacked.
	VMOVDQU   (BX)(AX*4), X0
	VMOVDQU   (R8)(AX*4), X1
	VPSUBD    X10, X0, X2
	VPSUBD    X11, X1, X3
	VPANDN    X2, X0, X0
	VPANDN    X3, X1, X1
	VPAND     X1, X0, X0
	VMOVMSKPS X0, R9
	CMPL      R9, $15
	JNE       done

	FACTOR(0)
	VMOVSD      (SI)(R9*8), X0
	FACTOR(1)
	VMOVHPD     (SI)(R9*8), X0, X0
	FACTOR(2)
	VMOVSD      (SI)(R9*8), X1
	FACTOR(3)
	VMOVHPD     (SI)(R9*8), X1, X1
	VINSERTF128 $1, X1, Y0, Y0
	VMULPD      (DI)(AX*8), Y0, Y0
	VMOVUPD     Y0, (DI)(AX*8)

	VMULPD       Y8, Y0, Y1
	VADDPD       Y9, Y1, Y1
	VDIVPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X2
	VUNPCKHPD    X0, X0, X1
	VUNPCKHPD    X2, X2, X3
	ADD(0, X0)
	ADD(1, X1)
	ADD(2, X2)
	ADD(3, X3)
	ADDQ         $4, AX

test:
	CMPQ AX, CX
	JLT  loop

done:
	VZEROUPPER
	MOVQ AX, ret+128(FP)
	RET
