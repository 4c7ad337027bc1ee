// Package series finds the log determinant of a kernel's matrix K on a line, and yᵀ·K⁻¹·y, in one pass that forms no matrix.
// It is a fast path: where it has no answer, its callers build and factor K.
package series

import (
	"cmp"
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// The path has about pathNodes nodes, enough to share out among workers. The bounds on a node's
// points keep its set-up cheap beside them, and its work short beside a cancellation.
const pathNodes, fewestPoints, mostPoints = 256, 64, 1 << 16

// Series is some points, sorted along a path whose sweep turns at its end. It is not safe for concurrent use.
type Series struct {
	points, values, noise column
	// path and placement are made at the first use.
	path      *tree.Tree
	placement job.Placement
	isRemote  bool
}

// column is a number for each point, in the user's order, and its copy with the pieces, if it has been put there.
type column struct {
	numbers []float64
	handle  job.Handle
}

// New keeps the finite coordinates of at least one point, and their values, which may be nil. Neither may change.
func New(points, values []float64) *Series {
	return &Series{points: column{numbers: points}, values: column{numbers: values}}
}

// Totals are log det K and yᵀ·K⁻¹·y, with estimates of their absolute errors that lean high.
type Totals struct{ LogDet, Quadratic, LogDetError, QuadraticError float64 }

// Leaf suits a kernel that is exact on a line. Its ranks are so low that the leaves' own blocks are most of the
// numbers, and with smaller leaves the nodes' overhead costs more than that saves.
const Leaf = 32

// Suits reports whether a kernel is sound for points of so many dimensions, and exactly of low rank on them.
func Suits(k tqs.Kernel, dims int) bool {
	spec := specOf(k)
	if dims != 1 || k.Func != nil || spec.Check(dims, false) != nil {
		return false
	}
	m, err := spec.Matrix(nil)
	return err == nil && m.Line() != nil
}

func specOf(k tqs.Kernel) kernel.Spec {
	return kernel.NewSpec(k.Name, k.Length, k.Scale, k.Nugget, k.Lengths)
}

// Filter returns nil if the kernel does not suit, or a pivot is not safely positive. The options of its first call say where the series lives.
func (s *Series) Filter(ctx context.Context, k tqs.Kernel, options []tqs.Option) (*Totals, error) {
	var settings job.Settings
	for _, option := range options {
		job.Option(option).Apply(&settings)
	}
	// A build knows what to make of these options, and of a wrong one.
	isUsual := !settings.Exact && settings.MaxRank == 0 && job.CheckThreads(settings.Threads) == nil &&
		(!settings.Strict || (settings.Tol >= digits.FineTol && settings.Tol < 1))
	if !isUsual || !Suits(k, 1) || (len(k.Noise) != 0 && len(k.Noise) != len(s.points.numbers)) {
		return nil, nil
	}
	if err := s.place(ctx, settings); err != nil {
		return nil, err
	}
	if !slices.Equal(k.Noise, s.noise.numbers) {
		s.noise.release()
		s.noise.numbers = slices.Clone(k.Noise)
	}
	in, out := &job.Filtering{Kernel: specOf(k), HasValues: len(s.values.numbers) > 0, HasNoise: len(k.Noise) > 0}, dense.Mat{}
	call := job.Call{
		Request: job.Request{Op: job.Filter},
		Input:   func(int) (job.Input, error) { return in, nil },
		Output: func(piece int, o job.Output) {
			if piece == 0 {
				out = o.Vectors
			}
		},
	}
	for _, c := range [...]*column{&s.points, &s.values, &s.noise} {
		if len(c.numbers) == 0 {
			continue
		}
		if err := s.put(ctx, c); err != nil {
			return nil, err
		}
		call.Operands = append(call.Operands, c.handle)
	}
	if _, err := s.placement.Do(ctx, call); err != nil {
		return nil, err
	}
	if _, _, found := out.FirstNonFinite(); found {
		return nil, nil
	}
	return &Totals{out.Data[kernel.LogDet], out.Data[kernel.Quadratic], out.Data[kernel.LogDetError], out.Data[kernel.QuadraticError]}, nil
}

func (s *Series) place(ctx context.Context, settings job.Settings) (err error) {
	if s.path == nil {
		if s.path, err = pathOf(s.points.numbers, settings.Memory); err != nil {
			return err
		}
	}
	if s.placement == nil {
		s.isRemote = settings.Site != nil
		s.placement, err = cmp.Or[job.Site](settings.Site, job.Local{Threads: 1, Memory: settings.Memory}).Place(ctx, s.path)
	}
	return err
}

func pathOf(points []float64, memory budget.Limit) (*tree.Tree, error) {
	spec := tree.Spec{AtRoot: true}
	var sizes []int
	for _, node := range (tree.Span{Hi: len(points)}).Chunks(min(max(len(points)/pathNodes, fewestPoints), mostPoints)) {
		sizes = append(sizes, node.Len())
		spec.Parent = append(spec.Parent, len(sizes))
	}
	spec.Parent[len(sizes)-1], spec.Size = -1, [2][]int{sizes, sizes}
	if err := tree.Fits(memory, len(sizes), len(points), len(points)); err != nil {
		return nil, err
	}
	if !slices.IsSorted(points) {
		order := rising(points)
		spec.Order = [2][]int{order, order}
	}
	return tree.New(spec)
}

// rising returns the order of the points, with ties by their numbers. Sorting copies spares each comparison two cache misses.
func rising(points []float64) []int {
	type numbered struct {
		x float64
		i int
	}
	all, order := make([]numbered, len(points)), make([]int, len(points))
	for i, x := range points {
		all[i] = numbered{x, i}
	}
	slices.SortFunc(all, func(a, b numbered) int {
		switch {
		case a.x < b.x:
			return -1
		case a.x > b.x:
			return 1
		}
		return a.i - b.i
	})
	for at, point := range all {
		order[at] = point.i
	}
	return order
}

// put gives each piece its part of a column, unless it has that.
func (s *Series) put(ctx context.Context, c *column) (err error) {
	if c.handle != nil {
		return nil
	}
	table, pieces, path := tree.InMemory(dense.Wrap(len(c.numbers), 1, c.numbers)), s.placement.Pieces(), s.path
	c.handle, err = s.placement.Do(ctx, job.Call{
		Request: job.Request{Op: job.PutVector},
		Input: func(piece int) (job.Input, error) {
			return &job.Rows{Shape: pieces[piece], Axis: tree.Col, Users: path.Owned(pieces[piece], tree.Col), Table: table}, nil
		},
		Output: func(int, job.Output) {},
	})
	return err
}

// Release frees what a cluster holds; the next Filter sends it again. A series in this process, or a nil one, stays as it is.
func (s *Series) Release() {
	if s != nil && s.isRemote {
		s.points.release()
		s.values.release()
		s.noise.release()
		s.placement = nil
	}
}

func (c *column) release() {
	if c.handle != nil {
		_ = c.handle.Close() // a cluster that cannot be told has lost it already
	}
	c.handle = nil
}
