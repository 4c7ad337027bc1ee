package build

import (
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// factor is a Hankel factor whose columns are those of span, without those of gap.
type factor struct {
	dense.Mat
	span, gap tree.Span
}

// noGap returns an empty gap at the end of span.
func noGap(span tree.Span) tree.Span { return tree.Span{Lo: span.Hi, Hi: span.Hi} }

// columns returns a run of columns, by their places in sweep order, from one side of the gap.
func (f factor) columns(run tree.Span) dense.Mat {
	at := run.Lo - f.span.Lo
	if run.Lo >= f.gap.Hi {
		at -= f.gap.Len()
	}
	return f.ColView(at, run.Len())
}

func (f factor) width() int { return f.span.Len() - f.gap.Len() }

// sides returns the runs of the factor's columns.
func (f factor) sides() []tree.Span {
	sides := make([]tree.Span, 0, 2)
	for _, side := range [...]tree.Span{{Lo: f.span.Lo, Hi: f.gap.Lo}, {Lo: f.gap.Hi, Hi: f.span.Hi}} {
		if side.Len() > 0 {
			sides = append(sides, side)
		}
	}
	return sides
}

// stack is F: factors, one above the other.
type stack []factor

func (s stack) rows() (rows int) {
	for _, f := range s {
		rows += f.Rows
	}
	return rows
}

// triangle returns an L with L·Lᵀ = F·Fᵀ on some runs of columns, by folding them in a chunk at a time.
func (s stack) triangle(w *sweep.Scratch, runs []tree.Span) dense.Mat {
	const chunkColumns = 448 // stays in cache
	rows, total := s.rows(), 0
	for _, run := range runs {
		total += run.Len()
	}
	width := max(chunkColumns, 2*rows)
	buffer, held := w.Temp(rows, min(rows+width, total)), 0
	for _, run := range runs {
		for _, chunk := range run.Chunks(width) {
			parts := dense.Strips{Rest: buffer.ColView(held, chunk.Len())}
			for _, f := range s {
				dense.Copy(parts.Rows(f.Rows), f.columns(chunk))
			}
			held = w.Triangle(buffer.ColView(0, held+chunk.Len())).Cols
		}
	}
	return buffer.ColView(0, held)
}

// sketchWidth returns the columns of a sketch of so many rows, for each end of a run: three quarters of
// the rows, which bound the rank, in whole cache lines, and never so few that columns often share a bucket.
func sketchWidth(rows int) int { return max(24, (rows*3/4+15)/8*8) }

// sketch is triangle at the cost of one pass: it adds F's columns, with random signs, into a few buckets. The
// columns that matter most are next to the subtree, or at the matrix's edge, so each end of a run has buckets of its own.
func (s stack) sketch(w *sweep.Scratch, runs []tree.Span, signs []float64) dense.Mat {
	buckets := sketchWidth(s.rows()) * 4 / len(runs)
	sketch := w.Temp(s.rows(), buckets*len(runs))
	sketch.Zero()
	parts := dense.Strips{Rest: sketch}
	for _, f := range s {
		areas := dense.Strips{Rest: parts.Rows(f.Rows)}
		for _, run := range runs {
			area, middle := areas.Cols(buckets), run.Lo+run.Len()/2/buckets*buckets
			w.Fold(area, f.columns(tree.Span{Lo: run.Lo, Hi: middle}), signs[run.Lo:middle], 0)
			w.Fold(area, f.columns(tree.Span{Lo: middle, Hi: run.Hi}), signs[middle:run.Hi], buckets-1-(run.Hi-middle-1)%buckets)
		}
	}
	return sketch
}

// project sets y = basisᵀ·F on y's columns.
func (s stack) project(w *sweep.Scratch, basis dense.Mat, y factor) {
	const chunkColumns = 1024 // of y stay in cache while each factor adds to them
	for _, side := range y.sides() {
		for _, chunk := range side.Chunks(chunkColumns) {
			parts, beta := dense.Strips{Rest: basis}, 0.0
			for _, f := range s {
				if f.Rows > 0 {
					w.Gemm(dense.Trans, dense.NoTrans, 1, parts.Rows(f.Rows), f.columns(chunk), beta, y.columns(chunk))
					beta = 1
				}
			}
		}
	}
}

// sparePool keeps the memory of upward factors, each as wide as the matrix, for the next ones. It is still in cache.
type sparePool struct {
	mu      sync.Mutex
	buffers [][]float64
}

// take returns an uninitialised matrix.
func (s *sparePool) take(w *sweep.Scratch, rows, cols, widest int) dense.Mat {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := len(s.buffers) - 1; i >= 0; i-- {
		if buffer := s.buffers[i]; cap(buffer) >= rows*cols {
			s.buffers = append(s.buffers[:i], s.buffers[i+1:]...)
			return dense.Wrap(rows, cols, buffer)
		}
	}
	s.buffers = nil // ranks have outgrown them
	// Three rows to spare let the next node, whose rank is about the same, use this memory too.
	return dense.Wrap(rows, cols, w.Allocate((rows+min(rows, 3))*widest))
}

func (s *sparePool) give(m dense.Mat) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.buffers = append(s.buffers, m.Data)
}
