// Package coretest helps the tests inside the core, which cannot import testkit, since that imports them.
package coretest

import (
	"math/rand/v2"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Must returns a value that a test cannot go on without.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// GaussianRows returns a seeded random matrix.
func GaussianRows(rows, cols int, seed uint64) dense.Mat {
	x, random := dense.New(rows, cols), rand.New(rand.NewPCG(seed, 0))
	for i := range x.Data {
		x.Data[i] = random.NormFloat64()
	}
	return x
}
