package core

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// sumUp adds up a matrix to which each node adds its share. It adds along the tree, never in order of
// arrival, so the bits do not depend on the cuts. Only the piece with the root gets the whole sum.
// A node carries on with its first child's, so few are held at once.
func (r *Run) sumUp(s *Shape, stage string, rows, cols int, add func(w *scratch, k int, sum dense.Mat) error) (dense.Mat, error) {
	sums := make(parcels, s.Len())
	err := r.up(s, stage, sums, func(w *scratch, k int) error {
		var sum dense.Mat
		kids := s.Children(k)
		if len(kids) == 0 {
			sum = w.lasting(rows, cols)
		}
		for i, c := range kids {
			if i == 0 {
				sum = sums.get(c)
			} else {
				dense.AddScaled(sum, 1, sums.get(c))
			}
			sums.set(c, dense.Mat{})
		}
		sums.set(k, sum)
		return add(w, k, sum)
	})
	return sums.get(s.Top()), err
}

// gram divides the piece's rows of some vectors by scale, and gives every piece their inner products.
func (r *Run) gram(s *Shape, axis Axis, x dense.Mat, scale float64) (dense.Mat, error) {
	divideColumns(x, slices.Repeat([]float64{scale}, x.Cols))
	gram, err := r.sumUp(s, quiet, x.Cols, x.Cols, func(w *scratch, k int, sum dense.Mat) error {
		w.mulAdd(dense.Trans, s.own(axis, k, x), s.own(axis, k, x), sum)
		return nil
	})
	if err != nil {
		return dense.Mat{}, err
	}
	return gram, r.broadcast(s, gram)
}

// broadcast overwrites m on every piece with the m of the piece that has the root.
func (r *Run) broadcast(s *Shape, m dense.Mat) error {
	sw := sweep{Run: r, shape: s, box: slots(func(int) dense.Mat { return m })}
	if !s.HasRoot() {
		if err := sw.receive(s.Top()); err != nil {
			return err
		}
	}
	for _, ghost := range s.ghosts {
		if err := sw.send(ghost); err != nil {
			return err
		}
	}
	return nil
}

// agree replaces each piece's values by their combination over all pieces. The order
// depends on the cuts, so combine must be exact: a maximum, or a sum of whole numbers.
func (r *Run) agree(s *Shape, values []float64, combine func(a, b float64) float64) error {
	mine, theirs := dense.Wrap(1, len(values), values), dense.New(1, len(values))
	sw := sweep{Run: r, shape: s, box: slots(func(int) dense.Mat { return theirs })}
	for _, ghost := range s.ghosts {
		if err := sw.receive(ghost); err != nil {
			return err
		}
		for i, v := range theirs.Data {
			values[i] = combine(values[i], v)
		}
	}
	if dense.Copy(theirs, mine); !s.HasRoot() {
		if err := sw.send(s.Top()); err != nil {
			return err
		}
	}
	return r.broadcast(s, mine)
}

func plus(a, b float64) float64 { return a + b }

// everywhere reports whether something holds on every piece.
func (r *Run) everywhere(s *Shape, holds bool) (bool, error) {
	failed := 1.0
	if holds {
		failed = 0
	}
	failed, err := r.largest(s, failed)
	return err == nil && failed == 0, err
}

// largest returns the largest of the pieces' values.
func (r *Run) largest(s *Shape, value float64) (float64, error) {
	values := []float64{value}
	err := r.agree(s, values, math.Max)
	return values[0], err
}

// columnNorms returns the 2-norm of each whole column, given the piece's rows of them; +Inf if it is not finite.
//
// It scales each column by the power of two above its largest entry, and adds the squares up as
// whole multiples of 2⁻⁶². That cannot overflow, and is the same in any order.
func (r *Run) columnNorms(s *Shape, x dense.Mat) ([]float64, error) {
	const limbs, limbBits, unit = 4, 32, 0x1p62
	norms, sums := make([]float64, x.Cols), make([]float64, limbs*x.Cols)
	most, totals, scales := make([]uint64, x.Cols), make([][2]uint64, x.Cols), make([]float64, x.Cols)
	// A block of rows stays in cache while its columns are taken one by one.
	blocks := Span{0, x.Rows}.Chunks(1 + 4096/max(x.Cols, 1))
	for _, rows := range blocks {
		for j, size := range most {
			for at := rows.Lo*x.Stride + j; at < rows.Hi*x.Stride; at += x.Stride {
				size = max(size, math.Float64bits(x.Data[at])<<1) // sizes compare as their bits do, with NaN above Inf
			}
			most[j], norms[j] = size, math.Float64frombits(min(size>>1, math.Float64bits(math.Inf(1))))
		}
	}
	if err := r.agree(s, norms, math.Max); err != nil {
		return nil, err
	}
	exponent := func(most float64) int {
		_, e := math.Frexp(most)
		return max(e, -1000)
	}
	for j, most := range norms {
		scales[j] = math.Ldexp(1, -exponent(most))
	}
	for _, rows := range blocks {
		for j, scale := range scales {
			var carry uint64
			low, high := totals[j][0], totals[j][1]
			for at := rows.Lo*x.Stride + j; at < rows.Hi*x.Stride; at += x.Stride {
				v := x.Data[at] * scale
				low, carry = bits.Add64(low, uint64(int64(v*v*unit)), 0)
				high += carry
			}
			totals[j] = [2]uint64{low, high}
		}
	}
	for j, total := range totals {
		copy(sums[limbs*j:], []float64{float64(uint32(total[0])), float64(total[0] >> limbBits), float64(uint32(total[1])), float64(total[1] >> limbBits)})
	}
	if err := r.agree(s, sums, plus); err != nil {
		return nil, err
	}
	for j, most := range norms {
		// The limbs have carried differently on each piece, so they are made one number again before any rounding.
		limb := sums[limbs*j:]
		low, carry := bits.Add64(uint64(limb[0]), uint64(limb[1])<<limbBits, 0)
		high := carry + uint64(limb[1])>>limbBits + uint64(limb[2]) + uint64(limb[3])<<limbBits
		if finite(most) {
			norms[j] = math.Ldexp(math.Sqrt((float64(high)*0x1p64+float64(low))/unit), exponent(most))
		}
	}
	return norms, nil
}
