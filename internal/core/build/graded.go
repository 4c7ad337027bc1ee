package build

import (
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// unevenSpread is the ratio of row or column norms, in bits, from which the default tolerance leaves the small ones too few digits.
	unevenSpread = 12
	// gradedTol is what such a matrix is built to when the user named no tolerance.
	gradedTol = 1e-14
	// gradedRank is the rank that it may always take. Beyond that and twice the even form's, what it keeps is likely the data's noise.
	gradedRank = 512
	// exactRoom is how many times the compressed form's numbers the exact one may take. One round of balancing may leave small
	// what matters, so unless the user named a tolerance, one in mixed units may take mixedRoom times as many, or smallExact.
	exactRoom, mixedRoom, smallExact = 1.1, 4, 1 << 18
	// quickPass is the count of entries up to which one more pass, to look for a band's exact form, costs a user nothing.
	quickPass = 1 << 24
)

// regrade returns even, a dense matrix's form to a tolerance in norm, unless its rows or columns are of very different sizes.
// Then it builds the matrix again with those balanced, or exactly if that takes hardly more room.
func regrade(r *sweep.Run, even *form.Piece, d *DenseRows, want compress.Accuracy) (*form.Piece, error) {
	allowed := float64(unevenSpread)
	if want.Strict {
		allowed = apply.BalancedSpread
	}
	// The form shows the sizes at little cost, except that a row that it dropped looks like one of zeros.
	spread, someZero, err := widestSpread(r, d.Shape, apply.OperatorOf(r, even))
	if err == nil && someZero && spread <= allowed {
		spread, _, err = widestSpread(r, d.Shape, denseOperator(r, d))
	}
	if err != nil {
		return nil, err
	}
	rank, stored, err := extentOf(r, even)
	switch {
	case err != nil:
		return nil, err
	case spread > allowed:
	case 0 < even.Error && even.Error < gradedTol && d.Total[tree.Row]*d.Total[tree.Col] <= quickPass:
		// Only an exact form may be put into other units, which a band can need even if its rows look alike.
		return exactIfWithin(r, even, d, max(rank, 1), stored)
	default:
		return even, nil
	}
	if want.MaxRank == 0 {
		want.MaxRank = max(gradedRank, 2*rank)
	}
	a, err := gradedFromDense(r, d, even, want)
	if _, short := errors.AsType[*fault.ToleranceError](err); short {
		a, err = even, nil
	} else if err == nil {
		_, stored, err = extentOf(r, a)
	}
	if err != nil {
		return nil, err
	}
	if spread > apply.BalancedSpread && !want.Strict {
		return exactIfWithin(r, a, d, want.MaxRank, max(mixedRoom*stored, smallExact))
	}
	return exactIfWithin(r, a, d, want.MaxRank, exactRoom*stored)
}

// exactIfWithin returns the exact form if it keeps within a rank and a count of numbers, and otherwise a.
func exactIfWithin(r *sweep.Run, a *form.Piece, d *DenseRows, rank int, numbers float64) (*form.Piece, error) {
	exact, err := buildDense(r, d, compress.Truncation{MaxRank: rank, None: true}, nil)
	if exact == nil {
		return a, err
	}
	if _, needed, err := extentOf(r, exact); err != nil || needed > numbers {
		return a, err
	}
	return exact, nil
}

// widestSpread returns the larger of those of a matrix's rows and of its columns, and whether any is zero.
func widestSpread(r *sweep.Run, s *tree.Shape, a apply.Operator) (bits float64, someZero bool, err error) {
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		sizes, err := apply.RowSizes(r, s, a, op, 0)
		if err != nil {
			return 0, false, err
		}
		bits, someZero = max(bits, sizes.Spread()), someZero || sizes.SomeZero
	}
	return bits, someZero, nil
}

// extentOf returns the largest rank of the whole matrix, and its count of numbers with both halves.
func extentOf(r *sweep.Run, a *form.Piece) (rank int, stored float64, err error) {
	most, err := r.Largest(a.Shape, float64(a.MaxRank()))
	count := []float64{float64(a.StoredWithBothHalves())}
	if err == nil {
		err = r.AllReduce(a.Shape, count, sweep.Plus)
	}
	return int(most), count[0], err
}

// balancingOrder is a scaling, the order that found it, and the spread that its first half left to the second.
type balancingOrder struct {
	scale apply.Scaling
	first dense.Op
	left  float64
}

// gradedFromDense keeps the tolerance both for the matrix as it is, and as a factorisation will balance it.
func gradedFromDense(r *sweep.Run, d *DenseRows, even *form.Piece, want compress.Accuracy) (a *form.Piece, err error) {
	source := denseOperator(r, d)
	orders := [2]balancingOrder{{first: dense.NoTrans}, {first: dense.Trans}}
	for i := range orders {
		if orders[i].scale, orders[i].left, err = apply.Balancing(r, d.Shape, source, orders[i].first); err != nil {
			return nil, err
		}
	}
	// Least squares may scale only the shorter side. And a band that is scaled in its columns looks scaled in its rows too.
	if d.Total[tree.Row] > d.Total[tree.Col] || (d.Total[tree.Row] == d.Total[tree.Col] && orders[0].left > max(orders[1].left, apply.BalancedSpread)) {
		orders[0], orders[1] = orders[1], orders[0]
	}
	builds := []func(compress.Accuracy) (*form.Piece, error){func(want compress.Accuracy) (*form.Piece, error) { return buildBalanced(r, d, orders[0], want) }}
	if penalties, err := mayBePenalised(r, even, orders); err != nil {
		return nil, err
	} else if penalties {
		builds = slices.Insert(builds, 0, func(want compress.Accuracy) (*form.Piece, error) { return buildPenalised(r, d, orders, want) })
	}
	wants := []compress.Accuracy{want}
	if fine := want; !want.Strict && want.Tol > gradedTol {
		fine.Tol = gradedTol
		wants = []compress.Accuracy{fine, want}
	}
	for _, aim := range wants {
		for _, build := range builds {
			if a, err = build(aim); err == nil {
				err = checkUnder(r, apply.Scaling{}, a, source, want)
			}
			if _, short := errors.AsType[*fault.ToleranceError](err); !short {
				return a, err
			}
		}
	}
	return nil, err
}

// checkUnder raises a's error to what it is under a scaling, and fails if that is above the tolerance.
func checkUnder(r *sweep.Run, scale apply.Scaling, a *form.Piece, source apply.Operator, want compress.Accuracy) error {
	scaled, err := apply.Scaled(r, a, scale)
	if err != nil {
		return err
	}
	norm, err := apply.FiniteNorm(r, scaled, apply.QuickNorm())
	if err != nil {
		return err
	}
	distance, within, err := compress.Distance(r, scaled, scale.Of(source), want.Tol*norm, want.Seed+1)
	if a.Error = max(a.Error, compress.Relative(distance, norm)); err == nil && !within {
		err = &fault.ToleranceError{Tol: want.Tol, Reached: a.Error}
	}
	return err
}

// buildBalanced compresses the balanced matrix.
func buildBalanced(r *sweep.Run, d *DenseRows, order balancingOrder, want compress.Accuracy) (a *form.Piece, err error) {
	balanced := *d
	if balanced.scale, err = readingScale(r, d, order.scale); err != nil {
		return nil, err
	}
	if a, err = evenFromDense(r, &balanced, want); err != nil {
		return nil, err
	}
	return unbalanced(r, a, order, denseOperator(r, d))
}

// mayBePenalised reports whether either side alone balances the matrix, and its even form shows nothing outside the
// nodes' own blocks that is much larger than its smallest rows.
func mayBePenalised(r *sweep.Run, even *form.Piece, orders [2]balancingOrder) (bool, error) {
	if orders[0].scale.IsNone() || max(orders[0].left, orders[1].left) > apply.BalancedSpread {
		return false, nil
	}
	between, err := form.MapBlocks(r, even, even.Shape, even.Up, even.Down, func(old, sp *form.Spinner, to, from int) {
		if to != from {
			dense.Copy(sp.Block(to, from), old.Block(to, from))
		}
	})
	if err != nil {
		return false, err
	}
	norm, err := apply.FiniteNorm(r, between, apply.QuickNorm())
	if err != nil {
		return false, err
	}
	sizes, err := apply.RowSizes(r, even.Shape, apply.OperatorOf(r, even), orders[0].first, 0)
	return math.Logb(norm) <= sizes.Least+unevenSpread, err
}

// buildPenalised compresses the matrix as it is, with the cutoff of its smallest rows. Balancing
// first would drop what stands beside a penalty, and that matters to the transpose.
func buildPenalised(r *sweep.Run, d *DenseRows, orders [2]balancingOrder, want compress.Accuracy) (*form.Piece, error) {
	source, scale := denseOperator(r, d), orders[0].scale
	_, axis := tree.Axes(orders[0].first)
	power, err := apply.LargestPower(r, d.Shape, scale[axis])
	if err != nil {
		return nil, err
	}
	exact, err := compress.NewTarget(r, d.Shape, scale.Of(source), want.Seed)
	if err != nil {
		return nil, err
	}
	a, err := compress.Approximate(r, exact, want, func(t compress.Truncation) (*form.Piece, error) {
		t.Cutoff = math.Ldexp(t.Cutoff, -power)
		a, err := buildDense(r, d, t, nil)
		if err != nil {
			return nil, err
		}
		return apply.Scaled(r, a, scale)
	})
	if err == nil {
		a, err = unbalanced(r, a, orders[0], source)
	}
	if err != nil {
		return nil, err
	}
	a.Grading = form.EitherFirst
	return a, checkUnder(r, orders[1].scale, a, source, want)
}

// readingScale returns a scaling as DenseRows needs it.
func readingScale(r *sweep.Run, d *DenseRows, scale apply.Scaling) (apply.Scaling, error) {
	if scale.IsNone() {
		return scale, nil
	}
	reading, mine := apply.Scaling{make([]int, d.Count(tree.Row)), make([]int, len(d.Column))}, dense.New(d.Count(tree.Col), 1)
	copy(reading[tree.Row], scale[tree.Row])
	for j, power := range scale[tree.Col] {
		mine.Data[j] = float64(power)
	}
	all, err := everyColumn(r, d, mine)
	for j, power := range all.Data {
		reading[tree.Col][j] = int(power)
	}
	return reading, err
}

// unbalanced undoes a scaling. It clears the rows and columns that are zero in the source, whose rounding would later be magnified.
func unbalanced(r *sweep.Run, a *form.Piece, order balancingOrder, source apply.Operator) (*form.Piece, error) {
	// No float64 survives this power of two.
	const toZero = -1 << 14
	var back apply.Scaling
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		sizes, err := apply.RowSizes(r, a.Shape, source, op, 0)
		if err != nil {
			return nil, err
		}
		_, axis := tree.Axes(op)
		back[axis] = make([]int, len(sizes.Each))
		for i, size := range sizes.Each {
			if size == 0 {
				back[axis][i] = toZero
			} else if order.scale[axis] != nil {
				back[axis][i] = -order.scale[axis][i]
			}
		}
	}
	b, err := apply.Scaled(r, a, back)
	if err == nil {
		b.Error, b.Grading = a.Error, form.GradingOf(order.first)
	}
	return b, err
}
