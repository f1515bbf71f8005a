//go:build !purego

#include "textflag.h"

#define LINE 64

// A prefetch cannot fault, so any address will do.
// func fetch(start unsafe.Pointer, bytes uintptr)
TEXT ·fetch(SB), NOSPLIT, $0-16
	MOVQ start+0(FP), AX
	MOVQ bytes+8(FP), BX
	ADDQ AX, BX
	ANDQ $-LINE, AX

next:
	PREFETCHT0 (AX)
	ADDQ       $LINE, AX
	CMPQ       AX, BX
	JB         next
	RET
