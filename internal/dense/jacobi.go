package dense

import (
	"errors"
	"math"
	"slices"
)

const (
	// maxOverlap bounds the sum of a row's |cosines| with all others. By Gershgorin's
	// theorem, the rows' norms are then the singular values to within half of it, relatively.
	maxOverlap = 0.02
	// maxSweeps is far more than rotations have been seen to need.
	maxSweeps = 100
)

var errNoConvergence = errors.New("an SVD did not converge")

// rotations makes pairs of packed rows orthogonal in their first measured entries,
// one pair after another. Both lengths are whole cache lines.
type rotations struct {
	pairs            [][2]int // offsets of the rows in c
	count            int
	measured, length int
	c                []float64
}

// rotatePairsGo performs r.
func rotatePairsGo(r *rotations) {
	for _, pair := range r.pairs[:r.count] {
		x, y := r.c[pair[0]:][:r.length], r.c[pair[1]:][:r.length]
		c, s := rotation(dotGo(x[:r.measured], x), dotGo(y[:r.measured], y), dotGo(x[:r.measured], y))
		rotateGo(x, y, c, s)
	}
}

// rotation returns the smallest rotation that makes x and y orthogonal, given their products.
func rotation(xx, yy, xy float64) (c, s float64) {
	// The least term gives the identity for rows that are orthogonal and equally long.
	gap, twice := xx-yy, xy+xy
	along := gap + math.Copysign(math.Sqrt(gap*gap+twice*twice+0x1p-1000), gap)
	scale := math.Copysign(1/math.Sqrt(along*along+twice*twice), gap)
	return along * scale, twice * scale
}

func rotateGo(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for l, v := range x {
		x[l], y[l] = c*v+s*y[l], c*y[l]-s*v
	}
}

// separate rotates the packed rows of m until their first m.Rows entries overlap
// by at most maxOverlap, and returns the norms of those. Zeros follow them up to split.
func (w *Work) separate(m *Mat, split int) (norms []float64, err error) {
	n := m.Rows
	if len(w.pairs) <= n*(n-1)/2 {
		w.pairs = make([][2]int, n*n)
	}
	room, y, cosines := w.figures.matrix(4, n), m.ColView(0, n), w.gram.matrix(n, n)
	clear(room.Data) // Leftover subnormals would slow the idle lanes.
	clear(cosines.Data)
	norms, inverses := room.Row(0), room.Row(1)
	o := overlapping{n, cosines.Stride, cosines.Data, inverses, room.Row(2), room.Row(3)}
	r := rotations{pairs: w.pairs, measured: split, length: roundUp(m.Cols, cacheLine), c: m.Data}
	// Few pairs overlap as a rule, so the threshold starts high.
	threshold := maxOverlap / 4
	for range maxSweeps {
		w.Gemm(NoTrans, Trans, 1, y, y, 0, cosines)
		for i := range norms {
			norms[i], inverses[i] = math.Sqrt(cosines.At(i, i)), 0
			cosines.Set(i, i, 0)
			if norms[i] > Eps*Eps*norms[0] {
				inverses[i] = 1 / norms[i]
			}
		}
		w.kernels().overlaps(&o)
		worst := slices.Max(o.sums)
		if worst <= maxOverlap {
			return norms, nil
		}
		threshold = min(threshold, slices.Max(o.largest)*maxOverlap/worst/2)
		r.choose(&cosines, threshold, m.Stride)
		w.kernels().rotatePairs(&r)
	}
	return nil, errNoConvergence
}

// overlapping turns the n×n products of rows, with zeros on the diagonal, into
// |cosines|, and finds each column's sum and largest. All rows are whole cache lines.
type overlapping struct {
	n, stride               int
	cosines                 []float64
	inverses, sums, largest []float64 // the inverses are of the rows' norms
}

// overlapsGo performs o.
func overlapsGo(o *overlapping) {
	for i, inverse := range o.inverses[:o.n] {
		row, sum, largest := o.cosines[i*o.stride:][:o.n], 0.0, 0.0
		for j, v := range row {
			v = math.Abs(v * (inverse * o.inverses[j]))
			row[j], sum = v, sum+v
			if v > largest {
				largest = v
			}
		}
		o.sums[i], o.largest[i] = sum, largest
	}
}

// choose lists the pairs whose cosine is above the threshold, neighbours first. Pairs
// that follow each other seldom share a row, so the CPU can work on several at once.
func (r *rotations) choose(cosines *Mat, threshold float64, stride int) {
	n, count, pairs, limit := cosines.Rows, 0, r.pairs, math.Float64bits(threshold)
	data, diagonal := cosines.Data, cosines.Stride+1
	for apart := 1; apart < n; apart++ {
		step := 1
		if apart == 1 {
			step = 2
		}
		for first := range step {
			for i := first; i+apart < n; i += step {
				pairs[count] = [2]int{i * stride, (i + apart) * stride}
				if math.Float64bits(data[i*diagonal+apart]) > limit {
					count++
				}
			}
		}
	}
	r.count = count
}
