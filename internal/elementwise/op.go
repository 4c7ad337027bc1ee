// Package elementwise applies functions entry by entry to short vectors, such
// as the registers of an expression interpreter.
//
// With given Kernels, the bits of an entry's result depend on that entry's
// operands alone, so a vector may be cut anywhere. A NaN operand gives NaN,
// except in a comparison and in the branch that Select does not choose.
package elementwise

import (
	"fmt"
	"math"
)

// Op is a function of the operands a, b and c, or of the first one or two.
type Op uint8

// The functions of a. Those with no comment are as in package math.
const (
	Copy Op = iota // a
	Neg            // −a
	Abs
	Sqrt
	Floor
	Exp
	Expm1
	Exprelr // a/(eᵃ − 1), and 1 at 0
	Log
	Log1p
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Erf
)

// The functions of a and b.
const (
	Add       Op = Erf + 1 + iota // a + b
	Sub                           // a − b
	Mul                           // a·b
	Div                           // a/b
	Min                           // the lesser, where −0 is less than 0
	Max                           // the greater
	Less                          // 1 if a < b, else 0
	LessEqual                     // 1 if a ≤ b, else 0
	Equal                         // 1 if a = b, else 0
	Pow                           // aᵇ
	Atan2                         // the angle of the point (b, a)
)

// The functions of a, b and c.
const (
	MulAdd Op = Atan2 + 1 + iota // a·b + c, rounded once or twice
	Select                       // b if a ≠ 0, c if a = 0, and NaN if a is NaN
)

// Arity returns the number of operands that op uses.
func (op Op) Arity() int {
	switch {
	case op < Add:
		return 1
	case op < MulAdd:
		return 2
	default:
		return 3
	}
}

// Of returns op of one entry, and ignores the operands that op does not use.
// Vector code may differ from it in the last bits.
func (op Op) Of(a, b, c float64) float64 {
	switch op {
	case Copy:
		return a
	case Neg:
		return -a
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Less:
		return indicator(a < b)
	case LessEqual:
		return indicator(a <= b)
	case Equal:
		return indicator(a == b)
	case Pow:
		return pow(a, b)
	case Atan2:
		return math.Atan2(a, b)
	case MulAdd:
		return a*b + c
	case Select:
		return choose(a, b, c)
	default:
		return op.function()(a)
	}
}

// function returns an op from Abs to Erf as a function.
func (op Op) function() func(float64) float64 {
	switch op {
	case Abs:
		return math.Abs
	case Sqrt:
		return math.Sqrt
	case Floor:
		return math.Floor
	case Exp:
		return exp
	case Expm1:
		return math.Expm1
	case Exprelr:
		return exprelr
	case Log:
		return log
	case Log1p:
		return math.Log1p
	case Sin:
		return sin
	case Cos:
		return cos
	case Tan:
		return math.Tan
	case Asin:
		return math.Asin
	case Acos:
		return math.Acos
	case Atan:
		return math.Atan
	case Sinh:
		return math.Sinh
	case Cosh:
		return math.Cosh
	case Tanh:
		return math.Tanh
	case Erf:
		return math.Erf
	default:
		panic(op.unknown())
	}
}

func (op Op) unknown() string { return fmt.Sprintf("elementwise: there is no op %d", op) }
