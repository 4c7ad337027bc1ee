package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// backwardLimit is the backward error that the library promises.
const backwardLimit = 1e-14

// system is a sparse matrix to factor, with a right-hand side. Each side orders it, builds its own form
// of it and factors that, all timed. A peer starts from compressed columns, and we from triplets.
// The error is the backward error of a solve, against the triplets.
type system struct {
	name    string
	entries *tqs.Triplets
	vector  []float64
	stored  int // the count of numbers in our last factors
}

func newSystem(name string, entries *tqs.Triplets) *system {
	return &system{name: name, entries: entries, vector: testVector(entries.Rows)}
}

func (s *system) residual(x []float64) float64 {
	return relativeDistance(sparseProduct(s.entries, x), s.vector)
}

// backwardError is ‖A·x − b‖/(‖A‖·‖x‖ + ‖b‖), with the largest entry for ‖A‖, which can only make it larger.
// The residual alone grows with the condition number, whoever solves.
func (s *system) backwardError(x []float64) float64 {
	return s.residual(x) / (1 + floats.Norm(s.entries.V, math.Inf(1))*floats.Norm(x, 2)/floats.Norm(s.vector, 2))
}

func (s *system) factoring(ctx context.Context) side {
	factoring, _ := factoringAndSolving(ctx, func() (*tqs.Factors, error) {
		a, err := tqs.FromSparse(ctx, s.entries, nil, tqs.Threads(1))
		if err != nil {
			return nil, err
		}
		factors, err := a.Factor(ctx)
		if err == nil {
			s.stored = factors.Stored()
		}
		return factors, err
	}, s.vector, s.backwardError)
	return factoring
}

// send starts a peer on the system.
func (s *system) send(p *peer, more ...[]float64) error {
	return p.start(append([][]float64{asFloats(s.entries.I), asFloats(s.entries.J), s.entries.V, s.vector}, more...)...)
}

func (s *system) heat(ctx context.Context, p *peer, atMost float64) heat {
	return heat{fmt.Sprintf("%s: order, build and factor, N = %d", s.name, s.entries.Rows), atMost, s.factoring(ctx), p.side("factor", s.backwardError)}
}

// superLU starts SciPy on a system. structure picks its settings: "tree", "definite" or "general".
func (b *bench) superLU(ctx context.Context, s *system, structure string) (*peer, error) {
	p, err := b.pythonPeer(ctx, "SuperLU", "superlu.py", "scipy", "python3-scipy", structure)
	if err != nil {
		return nil, err
	}
	return p, s.send(p)
}

func (b *bench) besideSuperLU(ctx context.Context, s *system, structure string, atMost float64) error {
	p, err := b.superLU(ctx, s, structure)
	if err != nil {
		return err
	}
	defer p.stop()
	return b.races(ctx, backwardLimit, s.heat(ctx, p, atMost))
}

// definite compares with SuperLU, and with CHOLMOD's time and the nonzeros of its L.
func (b *bench) definite(ctx context.Context, s *system) error {
	if err := b.besideSuperLU(ctx, s, "definite", 1); err != nil {
		return err
	}
	// OpenBLAS comes first, so that it serves CHOLMOD whichever BLAS is the system's.
	p, err := b.cPeer(ctx, "CHOLMOD", "cholmod.c.txt", "suitesparse/cholmod.h", "libsuitesparse-dev", "-Wl,--no-as-needed", "-lopenblas", "-lcholmod")
	if err != nil {
		return err
	}
	if err := s.send(p); err != nil {
		return err
	}
	defer p.stop()
	if err := b.races(ctx, backwardLimit, s.heat(ctx, p, 1.5)); err != nil {
		return err
	}
	theirs := side{name: p.name, missing: p.missing, unit: numbersUnit}
	if p.missing == "" {
		count, err := p.ask("count", 0)
		if err != nil {
			return err
		}
		theirs.fixed = count[0]
	}
	return b.race(ctx, goal{work: s.name + ": numbers in the factors", atMost: 2}, side{fixed: float64(s.stored), unit: numbersUnit}, theirs)
}
