package tqs_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func must[T any](value T, err error) T { return testkit.Must(value, err) }

// forSeeds runs a property on many seeded cases.
func forSeeds(t *testing.T, cases int, property func(t *testing.T, r testkit.Rand)) {
	t.Parallel()
	for seed := range cases {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { property(t, testkit.NewRand(seed)) })
	}
}

// randomSpinners has empty nodes, uneven blocks, rank-0 edges and ranks that are not minimal.
func randomSpinners(r testkit.Rand, square bool) *testkit.Spinners {
	return r.Spinners(r.Nodes(1+r.IntN(16), 4, square), func(int, int) int { return r.IntN(4) })
}

func wantClose(t *testing.T, what string, got, want mat.Matrix, tol float64) {
	t.Helper()
	if e := testkit.RelativeError(got, want); !(e <= tol) {
		t.Errorf("%s: relative error %.2e, want at most %.2e", what, e, tol)
	}
}

func wantInputError(t *testing.T, err error, mentions ...string) {
	t.Helper()
	if !errors.Is(err, tqs.ErrInput) {
		t.Fatalf("got %v, want an input error that mentions %q", err, mentions)
	}
	for _, text := range mentions {
		if !strings.Contains(err.Error(), text) {
			t.Errorf("%q does not mention %q", err, text)
		}
	}
}

func wantSingular(t *testing.T, err error) *tqs.SingularError {
	t.Helper()
	singular, ok := errors.AsType[*tqs.SingularError](err)
	if !ok {
		t.Fatalf("got %v, want a SingularError", err)
	}
	return singular
}

// wantMinimalRanks compares each rank with that of the edge's unit Hankel block of want.
// A singular value near the tolerance may count either way.
func wantMinimalRanks(t *testing.T, a *tqs.Matrix, want mat.Matrix, nodes []tqs.Node) {
	t.Helper()
	norm := testkit.Norm2(want)
	for edge := range a.Ranks() {
		sigma := testkit.HankelValues(want, nodes, edge.From, edge.To)
		if least, most := testkit.CountAbove(sigma, 1e-10*norm), testkit.CountAbove(sigma, 1e-12*norm); edge.Rank < least || edge.Rank > most {
			t.Errorf("edge %d→%d has rank %d, but its Hankel block has singular values %.2g", edge.From, edge.To, edge.Rank, sigma)
		}
	}
}

func scaled(factor float64, m mat.Matrix) *mat.Dense {
	var s mat.Dense
	s.Scale(factor, m)
	return &s
}

// path returns the tridiagonal matrix with the given diagonal and −1 beside it.
func path(n int, diagonal func(i int) float64) *tqs.Triplets {
	a := &tqs.Triplets{Rows: n, Cols: n}
	for i := range n {
		if a.Add(i, i, diagonal(i)); i > 0 {
			a.Add(i, i-1, -1)
			a.Add(i-1, i, -1)
		}
	}
	return a
}
