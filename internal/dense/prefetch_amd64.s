//go:build !noasm

#include "textflag.h"

// func Prefetch(x []float64)
TEXT ·Prefetch(SB), NOSPLIT, $0-24
	MOVQ x_base+0(FP), AX
	MOVQ x_len+8(FP), CX
	LEAQ (AX)(CX*8), CX

line:
	CMPQ       AX, CX
	JAE        done
	PREFETCHT1 (AX)
	ADDQ       $64, AX
	JMP        line

done:
	RET
