package tree

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// A bucket is halved while it has more than bucketNumbers coordinates, but into at most mostBuckets: each costs a pass.
	bucketNumbers, mostBuckets = 1 << 18, 16
	// One pass narrows the search for a median by binBits, until fewPoints are left to sort.
	binBits, fewPoints = 14, 1 << 14
)

// topCuts are the first cuts of a set of points. Cut 1 is the first, and cut c has 2c and 2c+1 below it. They make len(topCuts) buckets.
type topCuts []cut

// bucketOf returns where point number i lies.
func (t topCuts) bucketOf(point []float64, i int) int {
	c := 1
	for c < len(t) {
		if t[c].hasBefore(point, i) {
			c = 2 * c
		} else {
			c = 2*c + 1
		}
	}
	return c - len(t)
}

// pass visits every point, in the order of their numbers.
func (t topCuts) pass(ctx context.Context, points Table, visit func(bucket, i int, point []float64)) error {
	return EachPanel(ctx, points, func(first int, panel dense.Mat) error {
		for i := range panel.Rows {
			visit(t.bucketOf(panel.Row(i), first+i), first+i, panel.Row(i))
		}
		return nil
	})
}

// group lists the points' numbers by bucket, rising within each.
func (t topCuts) group(ctx context.Context, points Table) (starts, order []int, err error) {
	if count, _ := points.Dims(); len(t) == 1 {
		return []int{0, count}, Counting(count), nil
	}
	starts, order = Group(len(t), func(add func(bucket, i int)) {
		if err == nil {
			err = t.pass(ctx, points, func(bucket, i int, _ []float64) { add(bucket, i) })
		}
	})
	return starts, order, err
}

// cutInPasses finds the cuts that [Splitter] would, and holds only a panel of the points. Points in memory need none.
func cutInPasses(ctx context.Context, points Table, leaf int) (topCuts, error) {
	count, dims := points.Dims()
	cuts := make(topCuts, 1)
	for _, isHeld := points.(InMemory); !isHeld && len(cuts) < mostBuckets && count/len(cuts) > max(leaf, bucketNumbers/dims); {
		level, err := cuts.halveAll(ctx, points, dims)
		if err != nil {
			return nil, err
		}
		cuts = append(cuts, level...)
	}
	return cuts, nil
}

// median is the search for the first point of a bucket's second half. That is the one of some rank among the count
// whose coordinates along the first sides have the keys found, and along the next a key from lo to hi.
type median struct {
	sides       []int // the cut's, and then those that break ties
	found       []uint64
	rank, count int
	lo, hi      uint64
}

// sortKey rises with x.
func sortKey(x float64) uint64 {
	if x < 0 {
		return ^math.Float64bits(x)
	}
	return math.Float64bits(x) | 1<<63
}

// keyOf returns a point's key along the side at hand, and whether the point is still in the search.
func (m *median) keyOf(point []float64) (key uint64, has bool) {
	for level, found := range m.found {
		if sortKey(point[m.sides[level]]) != found {
			return 0, false
		}
	}
	key = sortKey(point[m.sides[len(m.found)]])
	return key, m.lo <= key && key <= m.hi
}

// allEqual reports whether only their numbers tell the points apart.
func (m median) allEqual() bool { return m.lo == m.hi && len(m.found) == len(m.sides)-1 }
func (m median) isNarrow() bool { return m.count <= fewPoints || m.allEqual() }
func (m median) shift() int     { return max(bits.Len64(m.hi-m.lo)-binBits, 0) }

// narrow keeps the bin that holds the median.
func (m *median) narrow(bins []int) {
	bin, shift := 0, m.shift()
	for ; m.rank >= bins[bin]; bin++ {
		m.rank -= bins[bin]
	}
	m.lo += uint64(bin) << shift
	m.hi, m.count = m.lo+min(1<<shift-1, m.hi-m.lo), bins[bin]
	if m.lo == m.hi && !m.allEqual() {
		m.found, m.lo, m.hi = append(m.found, m.lo), 0, math.MaxUint64
	}
}

// halveAll returns a cut for each bucket.
func (t topCuts) halveAll(ctx context.Context, points Table, dims int) ([]cut, error) {
	medians, err := t.startSearches(ctx, points, dims)
	if err != nil {
		return nil, err
	}
	cuts, err := t.search(ctx, points, slices.Clone(medians))
	onPlane, mixed := make([]ties, len(t)), false
	if err == nil && dims > 1 {
		err = t.pass(ctx, points, func(bucket, i int, point []float64) {
			if i != cuts[bucket].point {
				onPlane[bucket].add(cuts[bucket], point, i)
			}
		})
	}
	for bucket := range medians {
		if m := &medians[bucket]; onPlane[bucket].areMixed(m.count) {
			m.sides, mixed = append(m.sides, Counting(dims)...), true
		}
	}
	if err != nil || !mixed {
		return cuts, err
	}
	return t.search(ctx, points, medians)
}

// search finds the cut at each bucket's median.
func (t topCuts) search(ctx context.Context, points Table, medians []median) (_ []cut, err error) {
	for err == nil && slices.ContainsFunc(medians, func(m median) bool { return !m.isNarrow() }) {
		bins := make([]int, len(t)<<binBits)
		err = t.pass(ctx, points, func(bucket, _ int, point []float64) {
			m := &medians[bucket]
			if key, has := m.keyOf(point); has {
				bins[bucket<<binBits+int((key-m.lo)>>m.shift())]++
			}
		})
		for bucket := 0; err == nil && bucket < len(t); bucket++ {
			medians[bucket].narrow(bins[bucket<<binBits:])
		}
	}
	if err != nil {
		return nil, err
	}
	found, cuts := make([][]cut, len(t)), make([]cut, len(t))
	err = t.pass(ctx, points, func(bucket, i int, point []float64) {
		m := &medians[bucket]
		switch _, has := m.keyOf(point); {
		case !has:
		case m.allEqual() && m.rank > 0: // equal points come in their order, and may be too many to hold
			m.rank--
		case !m.allEqual() || len(found[bucket]) == 0:
			found[bucket] = append(found[bucket], cut{m.sides[0], i, point[m.sides[0]], slices.Clone(point[:len(m.sides)-1])})
		}
	})
	for bucket := 0; err == nil && bucket < len(t); bucket++ {
		slices.SortStableFunc(found[bucket], func(a, b cut) int { return cmp.Or(cmp.Compare(a.at, b.at), slices.Compare(a.through, b.through)) })
		cuts[bucket] = found[bucket][medians[bucket].rank]
	}
	return cuts, err
}

// startSearches finds each bucket's widest side.
func (t topCuts) startSearches(ctx context.Context, points Table, dims int) ([]median, error) {
	medians, lo, hi := make([]median, len(t)), dense.New(len(t), dims), dense.New(len(t), dims)
	for bucket := range t {
		BoundingBox(lo.Row(bucket), hi.Row(bucket), dense.Mat{}, nil)
	}
	err := t.pass(ctx, points, func(bucket, _ int, point []float64) {
		Enclose(lo.Row(bucket), hi.Row(bucket), point)
		medians[bucket].count++
	})
	for bucket, m := range medians {
		side := WidestSide(lo.Row(bucket), hi.Row(bucket))
		medians[bucket] = median{[]int{side}, nil, Half(m.count), m.count, sortKey(lo.At(bucket, side)), sortKey(hi.At(bucket, side))}
	}
	return medians, err
}
