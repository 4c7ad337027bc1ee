package eigen

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// ritz has the eigenpairs of the projected operator, the largest in size first.
type ritz struct {
	values  []float64
	vectors dense.Mat
	// A pair's residual is the next block times its column of coupling.
	coupling  dense.Mat
	residuals []float64
}

// ritz solves the projected problem on the root's piece alone, so that all have the same bits.
func (l *lanczos) ritz() ritz {
	m := l.done
	solved := dense.New(m+1, m) // the vectors, and under them the values
	values := solved.Row(m)
	if l.shape.HasRoot() {
		for i := range m {
			for j := range m {
				solved.Set(i, j, (l.h.At(i, j)+l.h.At(j, i))/2)
			}
		}
		if _, _, bad := solved.FirstNonFinite(); bad || !dense.SymmetricEigen(solved.RowView(0, m), values) {
			values[0] = math.NaN()
		}
	}
	if l.err = l.r.Broadcast(l.shape, solved); l.err == nil && math.IsNaN(values[0]) {
		l.err = errors.New("the projected eigenproblem has no solution")
	}
	order := make([]int, m)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return largerFirst(values[i], values[j]) })
	z := ritz{make([]float64, m), dense.New(m, m), dense.New(l.size()-m, m), make([]float64, m)}
	for j, from := range order {
		z.values[j] = values[from]
		dense.Copy(z.vectors.ColView(j, 1), solved.RowView(0, m).ColView(from, 1))
		for i := range z.coupling.Rows {
			sum := 0.0
			for k, h := range l.h.Row(m + i)[:m] {
				sum += h * z.vectors.At(k, j)
			}
			z.coupling.Set(i, j, sum)
			z.residuals[j] = math.Hypot(z.residuals[j], sum)
		}
	}
	return z
}

func largerFirst(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) }

// nearerShift returns a step for σ towards a spectrum that lies all on one side, if the first so many
// values crowd together as seen from σ. It stops short of the first by more than that one's error. Otherwise it returns 0.
func (z ritz) nearerShift(count int) float64 {
	// A new factorisation must bring the shift some times nearer. Ritz values that are far from converged say nothing finer than closest.
	const worthwhile, closest, fewest = 1.0 / 16, 0x1p-12, 5
	theta := z.values[0]
	spread := theta/z.values[min(max(count, fewest), len(z.values)-1)] - 1
	if short := max(spread/4, z.residuals[0]/math.Abs(theta), closest); short < worthwhile {
		return (1 - short) / theta
	}
	return 0
}
