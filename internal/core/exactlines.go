package core

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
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
func (m *Sampled) randomPlaces(axis Axis, count int, random *rand.Rand) (places []int) {
	for len(places) < min(count, m.total[axis]) {
		if place := random.IntN(m.total[axis]); !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	return places
}

// exactLines returns the piece's part of some whole rows or columns, each as a column.
func (r *Run) exactLines(m *Sampled, axis Axis, places []int) (dense.Mat, error) {
	across := axis.other()
	lines := r.newMat(m.Count(across), len(places))
	return lines, r.up(m.Shape, "check", nil, func(w *scratch, k int) error {
		own := w.zeroInts(m.Size(across, k))
		for i := range own {
			own[i] = m.ownPlaces(across, k).Lo + i
		}
		return m.lines(w, m.own(across, k, lines), across, own, places)
	})
}

// sampledNorm returns a likely lower bound on ‖T‖₂: the norm of a row, or what a typical row's sum implies.
func (r *Run) sampledNorm(m *Sampled, seed uint64) (float64, error) {
	if min(m.total[Row], m.total[Col]) == 0 {
		return 0, nil
	}
	rows, err := r.exactLines(m, Row, m.randomPlaces(Row, normLines, rand.New(rand.NewPCG(seed, 0))))
	if err != nil {
		return 0, err
	}
	norms, err := r.columnNorms(m.Shape, rows)
	if err != nil {
		return 0, err
	}
	total, err := r.sumUp(m.Shape, quiet, 1, rows.Cols, func(_ *scratch, k int, sum dense.Mat) error {
		for i, own := 0, m.own(Col, k, rows); i < own.Rows; i++ {
			for j, v := range own.Row(i) {
				sum.Data[j] += v
			}
		}
		return nil
	})
	if err == nil {
		err = r.broadcast(m.Shape, total)
	}
	if err != nil {
		return 0, err
	}
	sums := total.Data
	for i, sum := range sums {
		sums[i] = math.Abs(sum)
	}
	slices.Sort(sums)
	norm := max(slices.Max(norms), sums[len(sums)/2]*math.Sqrt(float64(m.total[Row])/float64(2*m.total[Col])))
	if !finite(norm) {
		return 0, Overflow("the matrix's norm")
	}
	return norm, nil
}

// sampledError estimates ‖A − T‖₂/norm: from every entry if that costs little beside the build, and otherwise from exact rows and columns.
func (r *Run) sampledError(m *Sampled, a *Piece, norm float64, seed uint64) (worst float64, err error) {
	stored := []float64{float64(a.Stored())}
	if err := r.agree(m.Shape, stored, plus); err != nil {
		return 0, err
	}
	if float64(m.total[Row])*float64(m.total[Col]) <= max(fewEntries, entriesPerStored*stored[0]) {
		worst, err = r.wholeError(m, a, seed)
		return relative(worst, norm), err
	}
	random := rand.New(rand.NewPCG(seed, 1))
	for _, op := range []dense.Op{dense.Trans, dense.NoTrans} {
		axis, across := Axes(op)
		if min(m.total[Row], m.total[Col]) == 0 || (m.Mirrored && axis == Col) {
			continue
		}
		places := m.randomPlaces(axis, randomLines, random)
		uniform := len(places)
		for range boundaryLines {
			places = append(places, m.Boundary[axis][random.IntN(len(m.Boundary[axis]))])
		}
		misses, err := r.lineErrors(m, a, op, places)
		if err != nil {
			return 0, err
		}
		gram, err := r.gram(m.Shape, across, misses, norm)
		if err != nil {
			return 0, err
		}
		worst = max(worst, normFromLines(gram, uniform, m.total[axis]))
	}
	if !(worst < 1) || (norm == 0 && worst > 0) {
		worst = 1
	}
	return worst, nil
}

// wholeError estimates ‖A − T‖₂, a little from above, by products with random vectors that every piece draws in full.
func (r *Run) wholeError(m *Sampled, a *Piece, seed uint64) (float64, error) {
	const probes, panelEntries = 8, 1 << 15
	x, random := r.newMat(m.total[Col], probes), nodeRandom(seed, -1)
	for i := range x.Data {
		x.Data[i] = float64(int(random.next()>>63)*2 - 1)
	}
	mine, all := r.newMat(m.Count(Col), probes), counting(m.total[Col])
	err := r.each(m.Shape, func(_ *scratch, k int) error {
		own := m.ownPlaces(Col, k)
		dense.Copy(m.own(Col, k, mine), x.RowView(own.Lo, own.Len()))
		return nil
	})
	if err != nil {
		return 0, err
	}
	y, err := r.Mul(a, dense.NoTrans, mine)
	if err == nil {
		err = r.up(m.Shape, "check", nil, func(w *scratch, k int) error {
			own := m.ownPlaces(Row, k)
			for _, panel := range (Span{0, len(all) * min(own.Len(), 1)}).Chunks(max(panelEntries/max(own.Len(), 1), 1)) {
				w.reset()
				rows, block := w.zeroInts(own.Len()), w.temp(own.Len(), panel.Len())
				for i := range rows {
					rows[i] = own.Lo + i
				}
				if err := m.lines(w, block, Row, rows, all[panel.Lo:panel.Hi]); err != nil {
					return err
				}
				w.Gemm(dense.NoTrans, dense.NoTrans, -1, block, x.RowView(panel.Lo, panel.Len()), 1, m.own(Row, k, y))
			}
			return nil
		})
	}
	if err != nil {
		return 0, err
	}
	_, distance, err := r.schattenNorms(m.Shape, y)
	return distance, err
}

// lineErrors returns the piece's part of some whole columns of op(T − A).
func (r *Run) lineErrors(m *Sampled, a *Piece, op dense.Op, places []int) (dense.Mat, error) {
	axis, across := Axes(op)
	misses, err := r.exactLines(m, axis, places)
	// Narrow panels use the same memory again, and still make matrix products.
	const width = 16
	units, lines := r.staleMat(m.Count(axis), width), r.staleMat(misses.Rows, width)
	for _, panel := range (Span{0, len(places)}).Chunks(width) {
		if err == nil {
			err = r.each(m.Shape, func(_ *scratch, k int) error {
				own, rows := m.ownPlaces(axis, k), m.own(axis, k, units)
				rows.Zero()
				for j, place := range places[panel.Lo:panel.Hi] {
					if own.has(place) {
						rows.Set(place-own.Lo, j, 1)
					}
				}
				return nil
			})
		}
		if err == nil {
			err = r.mulPanel(a, op, Vectors{Mat: units}, Vectors{Mat: lines})
		}
		if err == nil {
			err = r.each(m.Shape, func(_ *scratch, k int) error {
				dense.AddScaled(m.own(across, k, misses).ColView(panel.Lo, panel.Len()), -1, m.own(across, k, lines).ColView(0, panel.Len()))
				return nil
			})
		}
	}
	return misses, err
}

// normFromLines estimates a matrix's 2-norm from the Gram matrix of some of its total rows, the first of them
// drawn uniformly. Those estimate Σσ⁴ without bias, and its fourth root is a little above the largest σ.
// The others can show a single bad row.
func normFromLines(gram dense.Mat, uniform, total int) float64 {
	var fourth, longest float64
	each := float64(total) / float64(uniform)
	for i := range gram.Rows {
		longest = max(longest, gram.At(i, i))
		for j := 0; i < uniform && j <= i; j++ {
			pairs := each
			if j < i {
				pairs *= 2 * float64(total-1) / float64(uniform-1)
			}
			fourth += pairs * gram.At(i, j) * gram.At(i, j)
		}
	}
	return max(math.Sqrt(math.Sqrt(fourth)), math.Sqrt(longest))
}
