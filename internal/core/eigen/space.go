package eigen

import (
	"math"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/elementwise"
)

// vector is a piece's rows of one vector, and the size of the whole vector's largest entry when that was last measured.
type vector struct {
	x    []float64
	peak float64
}

// space does arithmetic on vectors, with bits that depend neither on the cuts nor on the threads.
// It keeps its first failure, after which it sends nothing and its results mean nothing.
type space struct {
	r       *sweep.Run
	shape   *tree.Shape
	kernels elementwise.Kernels
	// mass is D⁻¹·M·D⁻¹, or nil if that is the identity.
	mass  apply.Operator
	spare []*vector
	err   error
}

func (s *space) rows() int { return s.shape.Count(tree.Row) }

// room is the capacity of a vector, in which scalar elimination can solve.
func (s *space) room() int { return max(s.rows(), s.shape.Len()+1) }

// take returns an uninitialised vector.
func (s *space) take() *vector {
	if last := len(s.spare) - 1; last >= 0 {
		v := s.spare[last]
		s.spare = s.spare[:last]
		return v
	}
	return &vector{x: s.r.NewMat(s.room(), 1).Data[:s.rows()]}
}

func (s *space) release(vs ...*vector) { s.spare = append(s.spare, vs...) }

func (s *space) allReduce(values []float64, combine func(a, b float64) float64) {
	if s.err == nil {
		s.err = s.r.AllReduce(s.shape, values, combine)
	}
}

// inChunks cuts the rows among the threads for a pass over so many vectors, and each thread's into chunks that stay in cache.
func (s *space) inChunks(vectors int, pass func(chunks []tree.Span)) {
	s.r.EachRange(s.rows(), s.rows()*vectors, func(rows tree.Span) { pass(rows.Chunks(elementwise.GridTerms)) })
}

func (v *vector) part(rows tree.Span) []float64 { return v.x[rows.Lo:rows.Hi] }

// duals returns M·w for each w, with its peak measured. Without a mass matrix those are the vectors themselves.
func (s *space) duals(ws []*vector) []*vector {
	zs, peaks := make([]*vector, len(ws)), make([]float64, len(ws))
	for j, w := range ws {
		if zs[j] = w; s.mass != nil && s.err == nil {
			var z dense.Mat
			if z, s.err = s.mass(dense.NoTrans, column(w.x)); s.err == nil {
				zs[j] = &vector{x: z.Data}
			}
		}
		peaks[j] = s.kernels.Largest(zs[j].x)
	}
	s.allReduce(peaks, math.Max)
	for j, z := range zs {
		z.peak = peaks[j]
	}
	return zs
}

// dots returns the matrix of vᵢ·zⱼ. Each term is rounded to a grid of at most 2⁻⁵⁰ times the product of the peaks, and their sum is exact.
func (s *space) dots(vs, zs []*vector) dense.Mat {
	// A count of steps is kept as two halves, each of which float64 adds exactly.
	const half = 32
	h := dense.New(len(vs), len(zs))
	grids, halves := make([]elementwise.Grid, len(h.Data)), make([]float64, 2*len(h.Data))
	for at := range grids {
		grids[at] = elementwise.GridFor(vs[at/len(zs)].peak * zs[at%len(zs)].peak)
	}
	var merging sync.Mutex
	s.inChunks(len(vs), func(chunks []tree.Span) {
		sums := make([][2]int64, len(grids))
		for _, rows := range chunks {
			for at, grid := range grids {
				steps := s.kernels.GridDot(grid, vs[at/len(zs)].part(rows), zs[at%len(zs)].part(rows))
				sums[at][0] += steps >> half
				sums[at][1] += int64(uint32(steps))
			}
		}
		merging.Lock()
		defer merging.Unlock()
		for at, sum := range sums {
			halves[2*at] += float64(sum[0] + sum[1]>>half)
			halves[2*at+1] += float64(uint32(sum[1]))
		}
	})
	s.allReduce(halves, sweep.Plus)
	for at, grid := range grids {
		h.Data[at] = (halves[2*at]*(1<<half) + halves[2*at+1]) * grid.Step()
	}
	return h
}

// subtract sets W −= V·H.
func (s *space) subtract(ws, vs []*vector, h dense.Mat) {
	s.inChunks(len(vs), func(chunks []tree.Span) {
		for _, rows := range chunks {
			for i, v := range vs {
				for j, w := range ws {
					s.kernels.AddMultiple(w.part(rows), -h.At(i, j), v.part(rows))
				}
			}
		}
	})
}

// project takes from W its parts along the orthonormal V, and returns them.
func (s *space) project(ws, vs []*vector) dense.Mat {
	if len(vs) == 0 {
		return dense.New(0, len(ws))
	}
	h := s.dots(vs, s.duals(ws))
	s.subtract(ws, vs, h)
	return h
}

func (s *space) measure(vs ...*vector) {
	peaks := make([]float64, len(vs))
	for j, v := range vs {
		peaks[j] = s.kernels.Largest(v.x)
	}
	s.allReduce(peaks, math.Max)
	for j, v := range vs {
		v.peak = peaks[j]
	}
}

// norm returns ‖w‖ in M's inner product, or +Inf if that is out of range. It measures w's peak.
func (s *space) norm(w *vector) float64 {
	const squarable = 0x1p450
	ws := []*vector{w}
	zs := s.duals(ws)
	if s.mass != nil {
		s.measure(w)
	}
	if w.peak > squarable {
		return math.Inf(1)
	}
	return math.Sqrt(max(s.dots(ws, zs).Data[0], 0))
}

// divide keeps the peak up to date.
func (s *space) divide(w *vector, by float64) {
	s.kernels.MulBy(w.x, []float64{1 / by})
	w.peak *= math.Abs(1 / by)
}

// rotate overwrites the first vectors of V with the columns of V·Y.
func (s *space) rotate(vs []*vector, y dense.Mat) {
	// With so few rows, all the vectors' parts stay in the second cache, and the sum in the first.
	const height = 512
	s.r.EachRange(s.rows(), s.rows()*len(vs), func(all tree.Span) {
		sums := dense.New(y.Cols, min(height, all.Len()))
		for _, rows := range all.Chunks(height) {
			sums.Zero()
			for j := range y.Cols {
				for i, v := range vs {
					s.kernels.AddMultiple(sums.Row(j)[:rows.Len()], y.At(i, j), v.part(rows))
				}
			}
			for j := range y.Cols {
				copy(vs[j].part(rows), sums.Row(j))
			}
		}
	})
	s.measure(vs[:y.Cols]...)
}
