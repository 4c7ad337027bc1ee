package core

import (
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// unevenSpread is the ratio of row or column norms, in bits, from which the default tolerance leaves the small ones too few digits.
	unevenSpread = 12
	// gradedTol is what such a matrix is built to when the user named no tolerance.
	gradedTol = 1e-14
	// gradedRank is the rank that it may always take. Beyond that and twice the even form's, what it keeps is likely the data's noise.
	gradedRank = 512
	// exactRoom is how many more numbers than the compressed form the exact one may take.
	exactRoom = 1.1
)

// regrade returns even, a dense matrix's form to a tolerance in norm, unless its rows or columns are of very different sizes.
// Then it builds the matrix again with those balanced, or exactly if that takes hardly more room.
func (r *Run) regrade(even *Piece, d *DenseRows, want Accuracy) (*Piece, error) {
	allowed := float64(unevenSpread)
	if want.Strict {
		allowed = balancedSpread
	}
	// The form shows the sizes at little cost, except that a row that it dropped looks like one of zeros.
	spread, someZero, err := r.spread(d.Shape, r.operator(even))
	if err == nil && someZero && spread <= allowed {
		spread, _, err = r.spread(d.Shape, r.denseOperator(d))
	}
	if err != nil || spread <= allowed {
		return even, err
	}
	rank, stored, err := r.extentOf(even)
	if err != nil {
		return nil, err
	}
	if want.MaxRank == 0 {
		want.MaxRank = max(gradedRank, 2*rank)
	}
	a, err := r.gradedFromDense(d, even, want)
	if _, short := errors.AsType[*ToleranceError](err); short {
		a, err = even, nil
	} else if err == nil {
		_, stored, err = r.extentOf(a)
	}
	if err != nil {
		return nil, err
	}
	exact, err := r.buildDense(d, truncation{maxRank: want.MaxRank, none: true}, nil)
	if exact == nil {
		return a, err
	}
	if _, needed, err := r.extentOf(exact); err != nil || needed > exactRoom*stored {
		return a, err
	}
	return exact, nil
}

// spread returns the larger of those of a matrix's rows and of its columns, and whether any is zero.
func (r *Run) spread(s *Shape, a operator) (bits float64, someZero bool, err error) {
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		sizes, err := r.rowSizes(s, a, op, 0)
		if err != nil {
			return 0, false, err
		}
		bits, someZero = max(bits, sizes.spread()), someZero || sizes.someZero
	}
	return bits, someZero, nil
}

// extentOf returns the largest rank of the whole matrix, and its count of numbers.
func (r *Run) extentOf(a *Piece) (rank int, stored float64, err error) {
	most, err := r.largest(a.Shape, float64(a.MaxRank()))
	count := []float64{float64(a.Stored())}
	if err == nil {
		err = r.agree(a.Shape, count, plus)
	}
	return int(most), count[0], err
}

// balancingOrder is a scaling, the order that found it, and the spread that its first half left to the second.
type balancingOrder struct {
	scale scaling
	first dense.Op
	left  float64
}

// gradedFromDense keeps the tolerance both for the matrix as it is, and as a factorisation will balance it.
func (r *Run) gradedFromDense(d *DenseRows, even *Piece, want Accuracy) (a *Piece, err error) {
	source := r.denseOperator(d)
	orders := [2]balancingOrder{{first: dense.NoTrans}, {first: dense.Trans}}
	for i := range orders {
		if orders[i].scale, orders[i].left, err = r.balancing(d.Shape, source, orders[i].first); err != nil {
			return nil, err
		}
	}
	// Least squares may scale only the shorter side. And a band that is scaled in its columns looks scaled in its rows too.
	if d.total[Row] > d.total[Col] || (d.total[Row] == d.total[Col] && orders[0].left > max(orders[1].left, balancedSpread)) {
		orders[0], orders[1] = orders[1], orders[0]
	}
	builds := []func(Accuracy) (*Piece, error){func(want Accuracy) (*Piece, error) { return r.buildBalanced(d, orders[0], want) }}
	if penalties, err := r.mayBePenalised(even, orders); err != nil {
		return nil, err
	} else if penalties {
		builds = slices.Insert(builds, 0, func(want Accuracy) (*Piece, error) { return r.buildPenalised(d, orders, want) })
	}
	wants := []Accuracy{want}
	if fine := want; !want.Strict && want.Tol > gradedTol {
		fine.Tol = gradedTol
		wants = []Accuracy{fine, want}
	}
	for _, aim := range wants {
		for _, build := range builds {
			if a, err = build(aim); err == nil {
				err = r.checkUnder(scaling{}, a, source, want)
			}
			if _, short := errors.AsType[*ToleranceError](err); !short {
				return a, err
			}
		}
	}
	return nil, err
}

// checkUnder raises a's error to what it is under a scaling, and fails if that is above the tolerance.
func (r *Run) checkUnder(scale scaling, a *Piece, source operator, want Accuracy) error {
	scaled, err := r.scaled(a, scale)
	if err != nil {
		return err
	}
	norm, err := r.finiteNorm(scaled, quickNorm())
	if err != nil {
		return err
	}
	distance, within, err := r.distance(scaled, scale.of(source), want.Tol*norm, want.Seed+1)
	if a.Error = max(a.Error, relative(distance, norm)); err == nil && !within {
		err = &ToleranceError{Tol: want.Tol, Reached: a.Error}
	}
	return err
}

// buildBalanced compresses the balanced matrix.
func (r *Run) buildBalanced(d *DenseRows, order balancingOrder, want Accuracy) (a *Piece, err error) {
	balanced := *d
	if balanced.scale, err = r.readingScale(d, order.scale); err != nil {
		return nil, err
	}
	if a, err = r.evenFromDense(&balanced, want); err != nil {
		return nil, err
	}
	return r.unbalanced(a, order, r.denseOperator(d))
}

// mayBePenalised reports whether either side alone balances the matrix, and its even form shows nothing outside the
// nodes' own blocks that is much larger than its smallest rows.
func (r *Run) mayBePenalised(even *Piece, orders [2]balancingOrder) (bool, error) {
	if orders[0].scale.isNone() || max(orders[0].left, orders[1].left) > balancedSpread {
		return false, nil
	}
	between, err := r.mapBlocks(even, even.Shape, even.Up, even.Down, func(old, sp *spinner, to, from int) {
		if to != from {
			dense.Copy(sp.block(to, from), old.block(to, from))
		}
	})
	if err != nil {
		return false, err
	}
	norm, err := r.finiteNorm(between, quickNorm())
	if err != nil {
		return false, err
	}
	sizes, err := r.rowSizes(even.Shape, r.operator(even), orders[0].first, 0)
	return math.Logb(norm) <= sizes.least+unevenSpread, err
}

// buildPenalised compresses the matrix as it is, with the cutoff of its smallest rows. Balancing
// first would drop what stands beside a penalty, and that matters to the transpose.
func (r *Run) buildPenalised(d *DenseRows, orders [2]balancingOrder, want Accuracy) (*Piece, error) {
	source, scale := r.denseOperator(d), orders[0].scale
	_, axis := Axes(orders[0].first)
	power, err := r.largestPower(d.Shape, scale[axis])
	if err != nil {
		return nil, err
	}
	exact, err := r.newTarget(d.Shape, scale.of(source), want.Seed)
	if err != nil {
		return nil, err
	}
	a, err := r.approximate(exact, want, func(t truncation) (*Piece, error) {
		t.cutoff = math.Ldexp(t.cutoff, -power)
		a, err := r.buildDense(d, t, nil)
		if err != nil {
			return nil, err
		}
		return r.scaled(a, scale)
	})
	if err == nil {
		a, err = r.unbalanced(a, orders[0], source)
	}
	if err != nil {
		return nil, err
	}
	a.Grading = EitherFirst
	return a, r.checkUnder(orders[1].scale, a, source, want)
}

// readingScale returns a scaling as DenseRows needs it.
func (r *Run) readingScale(d *DenseRows, scale scaling) (scaling, error) {
	if scale.isNone() {
		return scale, nil
	}
	reading, mine := scaling{make([]int, d.Count(Row)), make([]int, len(d.Column))}, dense.New(d.Count(Col), 1)
	copy(reading[Row], scale[Row])
	for j, power := range scale[Col] {
		mine.Data[j] = float64(power)
	}
	all, err := r.everyColumn(d, mine)
	for j, power := range all.Data {
		reading[Col][j] = int(power)
	}
	return reading, err
}

// unbalanced undoes a scaling. It clears the rows and columns that are zero in the source, whose rounding would later be magnified.
func (r *Run) unbalanced(a *Piece, order balancingOrder, source operator) (*Piece, error) {
	const toZero = -1 << 14
	var back scaling
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		sizes, err := r.rowSizes(a.Shape, source, op, 0)
		if err != nil {
			return nil, err
		}
		_, axis := Axes(op)
		back[axis] = make([]int, len(sizes.each))
		for i, size := range sizes.each {
			if size == 0 {
				back[axis][i] = toZero
			} else if order.scale[axis] != nil {
				back[axis][i] = -order.scale[axis][i]
			}
		}
	}
	b, err := r.scaled(a, back)
	if err == nil {
		b.Error, b.Grading = a.Error, gradingOf(order.first)
	}
	return b, err
}
