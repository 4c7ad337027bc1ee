package build

import (
	"math"
	"math/rand/v2"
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
	// randomLines and boundaryLines are how many exact rows, and columns, check a sampled build.
	randomLines, boundaryLines = 32, 16
	// normLines is how many exact rows give the first idea of the norm.
	normLines = 15
	// Every entry is checked up to fewEntries of them, or up to entriesPerStored for each number of the form.
	fewEntries, entriesPerStored = 1 << 24, 32
)

// randomPlaces returns count different places along an axis, or all of them. Every piece draws the same.
func (m *Sampled) randomPlaces(axis tree.Axis, count int, random *rand.Rand) (places []int) {
	for len(places) < min(count, m.Total[axis]) {
		if place := random.IntN(m.Total[axis]); !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	return places
}

// eachExactLine visits each node's part of some whole rows or columns, each as a column.
func eachExactLine(r *sweep.Run, m *Sampled, axis tree.Axis, places []int, visit func(k int, lines dense.Mat)) error {
	across := axis.Other()
	points, err := m.pointsAt(r, axis, places)
	if err != nil {
		return err
	}
	return r.Up(m.Shape, "check", nil, func(w *sweep.Scratch, k int) error {
		lines := w.Temp(m.Size(across, k), len(places))
		err := m.lines(w, lines, across, m.ownPoints(across, k), points)
		visit(k, lines)
		return err
	})
}

// sampledNorm returns a likely lower bound on ‖T‖₂: the norm of a row, or what a typical row's sum implies.
func sampledNorm(r *sweep.Run, m *Sampled, seed uint64) (float64, error) {
	if min(m.Total[tree.Row], m.Total[tree.Col]) == 0 {
		return 0, nil
	}
	places := m.randomPlaces(tree.Row, normLines, rand.New(rand.NewPCG(seed, 0)))
	rows := r.NewMat(m.Count(tree.Col), len(places))
	if err := eachExactLine(r, m, tree.Row, places, func(k int, lines dense.Mat) { dense.Copy(m.OwnRows(tree.Col, k, rows), lines) }); err != nil {
		return 0, err
	}
	norms, err := r.ColumnNorms(m.Shape, rows)
	if err != nil {
		return 0, err
	}
	total, err := r.SumUp(m.Shape, sweep.Quiet, 1, rows.Cols, func(_ *sweep.Scratch, k int, sum dense.Mat) error {
		for i, own := 0, m.OwnRows(tree.Col, k, rows); i < own.Rows; i++ {
			for j, v := range own.Row(i) {
				sum.Data[j] += v
			}
		}
		return nil
	})
	if err == nil {
		err = r.Broadcast(m.Shape, total)
	}
	if err != nil {
		return 0, err
	}
	sums := total.Data
	for i, sum := range sums {
		sums[i] = math.Abs(sum)
	}
	slices.Sort(sums)
	norm := max(slices.Max(norms), sums[len(sums)/2]*math.Sqrt(float64(m.Total[tree.Row])/float64(2*m.Total[tree.Col])))
	if !dense.Finite(norm) {
		return 0, fault.Overflow("the matrix's norm")
	}
	return norm, nil
}

// sampledError estimates ‖A − T‖₂/norm: from every entry if that costs little beside the build, and otherwise from exact rows and columns.
func sampledError(r *sweep.Run, m *Sampled, a *form.Piece, norm float64, seed uint64) (worst float64, err error) {
	_, stored, err := extentOf(r, a)
	if err != nil {
		return 0, err
	}
	affordable := max(fewEntries, entriesPerStored*stored)
	if m.spikes(0, 0).reach > 0 {
		affordable = max(affordable, spikyEntries)
	}
	if float64(m.Total[tree.Row])*float64(m.Total[tree.Col]) <= affordable {
		worst, err = wholeError(r, m, a, seed)
		return compress.Relative(worst, norm), err
	}
	random := rand.New(rand.NewPCG(seed, 1))
	for _, op := range []dense.Op{dense.Trans, dense.NoTrans} {
		axis, across := tree.Axes(op)
		if min(m.Total[tree.Row], m.Total[tree.Col]) == 0 || (m.Mirrored && axis == tree.Col) {
			continue
		}
		places, boundary := m.randomPlaces(axis, randomLines, random), make([]int, boundaryLines)
		for i := range boundary {
			boundary[i] = m.Boundary[axis][random.IntN(len(m.Boundary[axis]))]
		}
		room := r.NewMat(m.Count(across), randomLines).Data
		for i, some := range [...][]int{places, boundary} {
			misses := dense.Wrap(m.Count(across), len(some), room)
			if err := lineErrors(r, m, a, op, some, misses); err != nil {
				return 0, err
			}
			gram, err := r.Gram(m.Shape, across, misses, norm)
			if err != nil {
				return 0, err
			}
			worst = max(worst, normFromLines(gram, i == 0, m.Total[axis]))
		}
	}
	if !(worst < 1) || (norm == 0 && worst > 0) {
		worst = 1
	}
	return worst, nil
}

// wholeError estimates ‖A − T‖₂, a little from above, by products with random vectors that every piece draws in full.
func wholeError(r *sweep.Run, m *Sampled, a *form.Piece, seed uint64) (float64, error) {
	// The probes are as many as check a dense build.
	const probes = 8
	x, random := r.NewMat(m.Total[tree.Col], probes), sweep.NodeRandom(seed, -1)
	for i := range x.Data {
		x.Data[i] = random.Sign()
	}
	all, err := m.allColumns(r)
	if err != nil {
		return 0, err
	}
	mine := r.NewMat(m.Count(tree.Col), probes)
	err = r.Each(m.Shape, func(_ *sweep.Scratch, k int) error {
		own := m.ownPlaces(tree.Col, k)
		dense.Copy(m.OwnRows(tree.Col, k, mine), x.RowView(own.Lo, own.Len()))
		return nil
	})
	if err != nil {
		return 0, err
	}
	y, err := apply.Mul(r, a, dense.NoTrans, mine)
	if x.Scale(-1); err == nil {
		err = r.Up(m.Shape, "check", nil, func(w *sweep.Scratch, k int) error {
			return m.addLines(w, m.OwnRows(tree.Row, k, y), dense.NoTrans, 0, m.ownPoints(tree.Row, k), all, x)
		})
	}
	if err != nil {
		return 0, err
	}
	_, distance, err := schattenNorms(r, m.Shape, y)
	return distance, err
}

// lineErrors sets misses to the piece's part of some whole columns of op(A − T).
func lineErrors(r *sweep.Run, m *Sampled, a *form.Piece, op dense.Op, places []int, misses dense.Mat) error {
	// Narrow panels use the same memory again, and still make matrix products.
	const width = 8
	axis, across := tree.Axes(op)
	room := r.NewMat(m.Count(axis), width).Data
	for _, panel := range (tree.Span{Hi: len(places)}).Chunks(width) {
		units := dense.Wrap(m.Count(axis), panel.Len(), room)
		err := r.Each(m.Shape, func(_ *sweep.Scratch, k int) error {
			own, rows := m.ownPlaces(axis, k), m.OwnRows(axis, k, units)
			rows.Zero()
			for j, place := range places[panel.Lo:panel.Hi] {
				if own.Has(place) {
					rows.Set(place-own.Lo, j, 1)
				}
			}
			return nil
		})
		if err == nil {
			err = apply.MulPanel(r, a, op, tree.Vectors{Mat: units}, tree.Vectors{Mat: misses.ColView(panel.Lo, panel.Len())})
		}
		if err != nil {
			return err
		}
	}
	return eachExactLine(r, m, axis, places, func(k int, lines dense.Mat) { dense.AddScaled(m.OwnRows(across, k, misses), -1, lines) })
}

// normFromLines estimates a matrix's 2-norm from the Gram matrix of some of its total rows. If they were drawn uniformly
// they estimate Σσ⁴ without bias, and its fourth root is a little above the largest σ. Any can show a single bad row.
func normFromLines(gram dense.Mat, uniform bool, total int) float64 {
	var fourth, longest float64
	each := float64(total) / float64(gram.Rows)
	for i := range gram.Rows {
		longest = max(longest, gram.At(i, i))
		for j := 0; uniform && j <= i; j++ {
			pairs := each
			if j < i {
				pairs *= 2 * float64(total-1) / float64(gram.Rows-1)
			}
			fourth += pairs * gram.At(i, j) * gram.At(i, j)
		}
	}
	return max(math.Sqrt(math.Sqrt(fourth)), math.Sqrt(longest))
}
