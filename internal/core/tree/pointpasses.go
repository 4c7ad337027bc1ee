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
		if t[c].hasBefore(point[t[c].side], i) {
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
// whose coordinates along a side have keys from lo to hi.
type median struct {
	side, rank, count int
	lo, hi            uint64
}

// sortKey rises with x.
func sortKey(x float64) uint64 {
	if x < 0 {
		return ^math.Float64bits(x)
	}
	return math.Float64bits(x) | 1<<63
}

func (m median) has(key uint64) bool { return m.lo <= key && key <= m.hi }
func (m median) isNarrow() bool      { return m.count <= fewPoints || m.lo == m.hi }
func (m median) shift() int          { return max(bits.Len64(m.hi-m.lo)-binBits, 0) }

// narrow keeps the bin that holds the median.
func (m *median) narrow(bins []int) {
	bin, shift := 0, m.shift()
	for ; m.rank >= bins[bin]; bin++ {
		m.rank -= bins[bin]
	}
	m.lo += uint64(bin) << shift
	m.hi, m.count = m.lo+min(1<<shift-1, m.hi-m.lo), bins[bin]
}

// halveAll returns a cut for each bucket.
func (t topCuts) halveAll(ctx context.Context, points Table, dims int) ([]cut, error) {
	medians, err := t.startSearches(ctx, points, dims)
	for err == nil && slices.ContainsFunc(medians, func(m median) bool { return !m.isNarrow() }) {
		bins := make([]int, len(t)<<binBits)
		err = t.pass(ctx, points, func(bucket, _ int, point []float64) {
			if m, key := medians[bucket], sortKey(point[medians[bucket].side]); m.has(key) {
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
		switch m := &medians[bucket]; {
		case !m.has(sortKey(point[m.side])):
		case m.lo == m.hi && m.rank > 0: // equal points come in their order, and may be too many to hold
			m.rank--
		case m.lo < m.hi || len(found[bucket]) == 0:
			found[bucket] = append(found[bucket], cut{m.side, i, point[m.side]})
		}
	})
	for bucket := 0; err == nil && bucket < len(t); bucket++ {
		slices.SortStableFunc(found[bucket], func(a, b cut) int { return cmp.Compare(a.at, b.at) })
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
		medians[bucket] = median{side, Half(m.count), m.count, sortKey(lo.At(bucket, side)), sortKey(hi.At(bucket, side))}
	}
	return medians, err
}
