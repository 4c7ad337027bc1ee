package frontal

import (
	"errors"
	"math"
	"sync"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// ErrUnsuited reports that the matrix is not of the kind that an elimination needs, or that its numbers overflowed.
var ErrUnsuited = errors.New("the elimination does not suit the matrix")

// Factors is a piece of L·D·U, with unit triangles.
type Factors struct {
	shape  *tree.Shape
	fronts []front
	ports  *form.Ports // of the rows that each node leaves to its parent
	// scale multiplies the piece's rows and columns by powers of two; nil for none.
	scale [2][]float64
	// symmetric says that L is Uᵀ, and transposed that these are the factors of Aᵀ.
	symmetric, transposed bool
}

// front is what a solve needs of one node.
type front struct {
	size, pivots int32 // without the ground
	// odd says that the rows and columns were permuted with opposite signs.
	odd bool
	// into gives the place in the front of each row of the node's bundle: the children's, and then its own.
	// The same for the columns follows, if they differ. An empty node has none, and passes its bundle on.
	into []int32
	// numbers has D, then U and then Lᵀ. Each goes by panels of rows: the strict triangle, and the rectangle right of it.
	numbers []float64
}

// panelRows is how many pivots are found between updates of the rest of a front. More would slow the search for them.
const panelRows = 32

// side returns the numbers of U, or with lower set those of Lᵀ.
func (f *front) side(lower bool) []float64 {
	p := int(f.pivots)
	size := p*int(f.size) - p*(p+1)/2
	if lower {
		return f.numbers[len(f.numbers)-size:]
	}
	return f.numbers[p : p+size]
}

// factoring is the sweep that makes Factors.
type factoring struct {
	*Factors
	lines [2]*form.Lines
	// across is scale by the slots of the lines along each axis.
	across   [2][]float64
	leaks    []float64 // the sums of the rows
	ground   int       // how many rows a front has for that: 1 with leaks, and otherwise 0
	messages sweep.Parcels
	left     []int // by edge, the size of the Schur complements on it
	// sign is that of every pivot of a definite matrix.
	sign     float64
	search   Search
	unsuited atomic.Bool

	noting    sync.Mutex
	dependent float64 // the first place with a zero pivot
}

func newFactoring(a *form.Piece) *factoring {
	return &factoring{
		Factors: &Factors{shape: a.Shape, fronts: make([]front, a.Len())},
		lines:   a.Sparse.Lines, messages: make(sweep.Parcels, a.Len()), left: make([]int, a.Len()), dependent: math.MaxFloat64,
	}
}

// Definite factors a symmetric matrix whose pivots all have one sign, with no pivoting.
func Definite(r *sweep.Run, a *form.Piece) (*Factors, error) {
	if !a.Sparse.IsSymmetric() {
		return nil, ErrUnsuited
	}
	f := newFactoring(a)
	var found signs
	for _, d := range f.lines[tree.Row].Diagonal() {
		if found.add(d); d == 0 {
			found = bothSigns
		}
	}
	f.symmetric = true
	return f.runWithSign(r, found)
}

// FromLeaks factors a network's matrix with no subtraction, given the sums of its lines along an axis.
// They must all have one sign, and the entries off the diagonal the other.
func FromLeaks(r *sweep.Run, a *form.Piece, axis tree.Axis, sums []float64) (*Factors, error) {
	f := newFactoring(a)
	f.lines, f.leaks = [2]*form.Lines{f.lines[axis], f.lines[axis.Other()]}, sums
	f.ground = 1
	f.symmetric, f.transposed = a.Sparse.IsSymmetric(), axis == tree.Col
	var found signs
	for i, sum := range sums {
		found.add(sum)
		slots, values := f.lines[tree.Row].Line(i)
		for at, slot := range slots {
			if int(slot) != i {
				found.add(-values[at])
			}
		}
	}
	return f.runWithSign(r, found)
}

// Search says how pivots are picked.
type Search struct {
	// Threshold is the least share that a pivot may have of the largest entry in its row, or else in its column. Either bounds the growth of a step.
	Threshold float64
	// Impatient gives up once delayed rows have made a front much larger than the ordering meant it to be.
	Impatient bool
}

// Pivoting factors any matrix. A pivot that is too small goes up with the message.
func Pivoting(r *sweep.Run, a *form.Piece, search Search) (_ *Factors, err error) {
	f := newFactoring(a)
	f.search = search
	// Each row's largest entry comes to about 1, and then each column's.
	for axis, lines := range f.lines {
		f.scale[axis] = make([]float64, len(lines.At)-1)
		for i := range f.scale[axis] {
			slots, values := lines.Line(i)
			most := 0.0
			for at, v := range values {
				if axis == int(tree.Col) {
					v *= f.across[tree.Col][slots[at]]
				}
				most = max(most, math.Abs(v))
			}
			const widest = 500 // so that two scales cannot overflow
			_, power := math.Frexp(most)
			if f.scale[axis][i] = math.Ldexp(1, -min(max(power, -widest), widest)); most == 0 {
				f.noteDependent(i)
			}
		}
		other := tree.Axis(axis).Other()
		if f.across[other], err = f.lines[other].Extended(r, f.scale[axis]); err != nil {
			return nil, err
		}
	}
	// Empty lines would go up through every front.
	if err := f.verdict(r); err != nil {
		return nil, err
	}
	return f.run(r)
}

// signs is the set of those that some numbers have.
type signs uint32

const (
	positive signs = 1 << iota
	negative
	bothSigns = positive | negative
)

func (s *signs) add(v float64) {
	if v != 0 {
		*s |= positive << (math.Float64bits(v) >> 63)
	}
}

func (f *factoring) runWithSign(r *sweep.Run, found signs) (*Factors, error) {
	all, err := r.Anywhere(f.shape, uint32(found))
	if err != nil {
		return nil, err
	}
	if signs(all) == bothSigns {
		return nil, ErrUnsuited
	}
	if f.sign = 1; signs(all) == negative {
		f.sign = -1
	}
	return f.run(r)
}

func (f *factoring) run(r *sweep.Run) (*Factors, error) {
	if err := r.Up(f.shape, "factor", f.messages, f.visit); err != nil {
		return nil, err
	}
	if err := f.verdict(r); err != nil {
		return nil, err
	}
	f.ports = form.NewPorts(f.shape, f.left, tree.Row)
	return f.Factors, nil
}

// noteDependent takes one of the piece's rows.
func (f *factoring) noteDependent(row int) {
	f.noting.Lock()
	defer f.noting.Unlock()
	f.dependent = min(f.dependent, float64(f.lines[tree.Row].Place(int32(row))))
}

// verdict gives every piece the same error. A node that fails sends nothing, so only the first zero pivot means anything.
func (f *factoring) verdict(r *sweep.Run) error {
	found := []float64{f.dependent}
	if f.unsuited.Load() {
		found[0] = -1
	}
	switch err := r.AllReduce(f.shape, found, math.Min); {
	case err != nil:
		return err
	case found[0] < 0:
		return ErrUnsuited
	case found[0] < math.MaxFloat64:
		return &fault.DependentError{Position: int(found[0]), IsRow: true}
	}
	return nil
}

// Expected returns the most numbers that a piece's elimination holds at once if no pivot is delayed:
// the factors so far, the front at hand, and the Schur complements that wait for their parents.
func Expected(a *form.Piece) (most float64) {
	share, held := 1.0, 0.0
	if a.Sparse.IsSymmetric() {
		share = 0.5
	}
	border := func(k int) float64 { return float64(max(a.Up[k], a.Down[k])) }
	for k := range a.Len() {
		own, left := float64(a.Size(tree.Row, k)), border(k)
		held += share * (own + left) * (own + left)
		most = max(most, held+(own+left)*(own+left))
		for _, c := range a.Children(k) {
			held -= share * border(c) * border(c)
		}
	}
	return most
}

// Stored returns the count of numbers in the piece's factors.
func (f *Factors) Stored() (numbers int) {
	for k := range f.fronts {
		numbers += len(f.fronts[k].numbers)
	}
	return numbers
}

// Determinant returns node k's part of the logarithm of |det A|, and of its sign.
func (f *Factors) Determinant(k int) (log, sign float64) {
	front := &f.fronts[k]
	if sign = 1; front.odd {
		sign = -1
	}
	for _, pivot := range front.numbers[:front.pivots] {
		log, sign = log+math.Log(math.Abs(pivot)), sign*math.Copysign(1, pivot)
	}
	for _, scale := range f.scale {
		for i := f.shape.Starts[tree.Row][k]; scale != nil && i < f.shape.Starts[tree.Row][k+1]; i++ {
			log -= math.Log(scale[i])
		}
	}
	return log, sign
}

// isUsable reports whether a solve can divide by a pivot.
func isUsable(pivot float64) bool { return 0x1p-1022 <= math.Abs(pivot) && dense.Finite(pivot) }
