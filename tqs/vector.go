package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/densefile"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Vector is one or more real columns that live where a matrix does: on a cluster, each worker holds its own rows. Products,
// solves, sums, dot products and norms then move only a few numbers through this process. A Vector never changes, and is safe for concurrent use.
//
// It serves with every matrix and factors that share its rows out alike, as those on one tree do. For any other it is first copied there, at each use.
type Vector struct {
	location *location
	axis     tree.Axis
	handle   job.Handle
	cols     int
	// flat says that a .npy of it is 1-D.
	flat bool
	// origin has the same numbers, or is nil.
	origin tree.Table
}

// NewVector returns a copy of x that lives where A does. x has a row for each of A's columns, or else for each of its rows.
// An [NPY] is read a part at a time, by the workers if they can.
func (a *Matrix) NewVector(ctx context.Context, x mat.Matrix) (*Vector, error) {
	table, err := tableOf(x, "the vector")
	if err != nil {
		return nil, err
	}
	loc, axis := a.location, tree.Col
	given, _ := table.Dims()
	switch rows, cols := a.Dims(); given {
	case cols:
	case rows:
		axis = tree.Row
	default:
		return nil, fault.Inputf("the vector has %d rows but the matrix is %d×%d; give one row for each of its columns, or of its rows", given, rows, cols)
	}
	file, isFile := x.(*NPY)
	if !isFile && loc.settings.Site != nil { // x may change, and a lost worker's rows are needed again
		if table, err = loc.storeTable(ctx, table, func(use panelUser) error { return tree.EachPanel(ctx, table, use) }); err != nil {
			return nil, err
		}
	}
	v, err := loc.putVector(ctx, axis, table)
	if err != nil {
		return nil, err
	}
	if _, v.flat = x.(*mat.VecDense); isFile {
		v.flat = file.flat
	}
	if isFile || loc.settings.Site != nil {
		v.origin = table
	}
	return v.settled(ctx), nil
}

// LoadVector is [Matrix.NewVector] of the file that [OpenNPY] opens.
func (a *Matrix) LoadVector(ctx context.Context, path string) (*Vector, error) {
	file, err := OpenNPY(ctx, path)
	if err != nil {
		return nil, err
	}
	v, err := a.NewVector(ctx, file)
	return v, fault.About(path, err)
}

// rowsOf tells each piece which rows it has along an axis. The table may be nil.
func (loc *location) rowsOf(axis tree.Axis, table tree.Table) inputs {
	return func(piece *tree.Shape) (job.Input, error) {
		return &job.Rows{Shape: piece, Axis: axis, Users: loc.tree.Owned(piece, axis), Table: table}, nil
	}
}

func (loc *location) putVector(ctx context.Context, axis tree.Axis, table tree.Table) (*Vector, error) {
	res, err := loc.do(ctx, job.Request{Op: job.PutVector}, loc.rowsOf(axis, table))
	if err != nil {
		return nil, err
	}
	_, cols := table.Dims()
	return &Vector{location: loc, axis: axis, handle: res.handle, cols: cols}, nil
}

// panelUser takes some rows, and the number of the first.
type panelUser = func(first int, panel dense.Mat) error

// storeTable keeps the rows that each passes on, which are as many as like's.
func (loc *location) storeTable(ctx context.Context, like interface{ Dims() (rows, cols int) }, each func(use panelUser) error) (tree.Table, error) {
	store := &densefile.Store{Memory: loc.settings.Memory}
	if err := each(func(_ int, panel dense.Mat) error { return store.Append(dense.Packed(panel)) }); err != nil {
		return nil, publicError(err)
	}
	table := &densefile.Table{Reader: store, Name: "a vector's temporary file"}
	table.Rows, table.Cols = like.Dims()
	return table, table.Scan(ctx)
}

// table returns the vector's numbers where this process can read them.
func (v *Vector) table(ctx context.Context) (tree.Table, error) {
	if v.origin != nil {
		return v.origin, nil
	}
	return v.location.storeTable(ctx, v, func(use panelUser) error {
		return v.withSorted(ctx, func(sorted job.Handle) error { return v.eachPanel(ctx, sorted, use) })
	})
}

// settled tells a cluster how to save a new vector.
func (v *Vector) settled(ctx context.Context) *Vector {
	v.handle.Settle(ctx, &job.Saver{IsVector: true, Save: func(ctx context.Context) (job.Call, error) {
		table, err := v.table(ctx)
		return v.location.call(job.Request{Op: job.PutVector}, v.location.rowsOf(v.axis, table)), err
	}})
	return v
}

// bringVectors returns the handles of vectors, each along its axis, and copies those that lie elsewhere. done frees the copies.
func (loc *location) bringVectors(ctx context.Context, vectors []*Vector, axes ...tree.Axis) (handles []job.Handle, done func(), err error) {
	var copies []*Vector
	done = func() {
		for _, v := range copies {
			v.discard()
		}
	}
	for i, v := range vectors {
		if err = v.check(); err == nil {
			err = checkOperand(loc.tree, axes[i], v.rows())
		}
		if err == nil && !loc.holds(v, axes[i]) {
			if v, err = v.copyTo(ctx, loc, axes[i]); err == nil {
				copies = append(copies, v)
			}
		}
		if err != nil {
			done()
			return nil, nil, err
		}
		handles = append(handles, v.handle)
	}
	return handles, done, nil
}

// holds reports whether a vector's rows are with the pieces that own them along an axis.
func (loc *location) holds(v *Vector, axis tree.Axis) bool {
	t, other := loc.tree, v.location.tree
	return loc.hasPiecesOf(v.location) && (t == other || t.CheckSameNodes(other) == nil) && t.Layout(axis).Equal(other.Layout(v.axis))
}

func (v *Vector) copyTo(ctx context.Context, loc *location, axis tree.Axis) (*Vector, error) {
	table, err := v.table(ctx)
	if err != nil {
		return nil, err
	}
	there, err := loc.putVector(ctx, axis, table)
	if err != nil {
		return nil, err
	}
	return there.settled(ctx), nil
}

func (v *Vector) check() error {
	if v == nil || v.location == nil {
		return fault.Inputf("the vector is nil; make one with NewVector or LoadVector")
	}
	return nil
}

func (v *Vector) rows() int { return v.location.tree.Whole().Count(v.axis) }

// Dims returns the number of rows and columns.
func (v *Vector) Dims() (rows, cols int) { return v.rows(), v.cols }

// Dense brings all the entries to this process.
func (v *Vector) Dense(ctx context.Context) (*mat.Dense, error) {
	all, err := v.gather(ctx)
	if err != nil {
		return nil, err
	}
	return toGonum(all), nil
}

func (v *Vector) gather(ctx context.Context) (dense.Mat, error) {
	all, err := newDense(v.Dims())
	if err != nil {
		return all, err
	}
	res, err := v.location.do(ctx, job.Request{Op: job.ReadVector}, nil, v.handle)
	if err == nil {
		v.location.scatter(v.axis, all, res)
	}
	return all, err
}

// Close frees the vector, as [Matrix.Close] frees a matrix.
func (v *Vector) Close() error { return v.handle.Close() }

// discard frees an intermediate result. A cluster that cannot be told has lost it already.
func (v *Vector) discard() { _ = v.Close() }
