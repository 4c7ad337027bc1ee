package main

import (
	"encoding/json"
	"errors"
	"math/cmplx"
	"strconv"
	"strings"
)

// number is a real or complex flag, or figure of the report.
type number struct {
	value     complex128
	isComplex bool
}

func realNumber(v float64) *number { return &number{value: complex(v, 0)} }

func (n *number) real() float64 { return real(n.value) }

// Set implements pflag.Value. It takes NumPy's j as well as i.
func (n *number) Set(text string) error {
	z, err := strconv.ParseComplex(strings.ReplaceAll(text, "j", "i"), 128)
	if err != nil || cmplx.IsNaN(z) || cmplx.IsInf(z) {
		return errors.New("write a finite number, such as -2.5 or 1+2i")
	}
	*n = number{z, imag(z) != 0}
	return nil
}

// Type implements pflag.Value.
func (n *number) Type() string { return "number" }

func (n *number) String() string {
	if n.isComplex {
		return strings.Trim(strconv.FormatComplex(n.value, 'g', -1, 128), "()")
	}
	return strconv.FormatFloat(n.real(), 'g', -1, 64)
}

// MarshalJSON writes a complex number as [re, im].
func (n *number) MarshalJSON() ([]byte, error) {
	if n.isComplex {
		return json.Marshal([]float64{real(n.value), imag(n.value)})
	}
	return json.Marshal(n.real())
}
