package wire

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/file/densefile"
)

// A dense piece's rows are sent unless the worker can read them itself. If they come from a file, the
// sender names it; the worker says whether it has a candidate; both then hash the piece's rows, and the
// worker says whether the hashes agree. A file of the same name and size but other numbers is not used.
type fileOffer struct {
	// Path is empty when there is no file.
	Path string
	Rows int
}

// spillNumbers is the size of a piece's rows above which they go to disk, whatever the memory. The
// system's cache keeps what fits, and the build's own blocks get the heap.
const spillNumbers = 1 << 25

func (w *writer) dense(d *build.DenseRows) {
	w.shape(d.Shape)
	w.ints(d.Row)
	w.ints(d.Column)
	w.spans(d.Subtree)
	if w.offerFile(d) || w.err != nil {
		return
	}
	err := densefile.EachPanel(w.Context(), d, func(panel dense.Mat) error {
		w.numbers(panel)
		return w.err
	})
	w.failToRead(err)
}

// offerFile reports whether the worker takes the rows from its own file.
func (w *writer) offerFile(d *build.DenseRows) bool {
	file, ok := d.Source.(*densefile.NPY)
	if !ok {
		put(w, fileOffer{})
		return false
	}
	path, err := filepath.Abs(file.Path)
	w.failToRead(err)
	rows, _ := file.Dims()
	put(w, fileOffer{filepath.ToSlash(path), rows})
	if !w.agreed() {
		return false
	}
	hash, err := densefile.Hash(w.Context(), d)
	w.failToRead(err)
	put(w, hash)
	return w.agreed()
}

// agreed waits for the worker's yes or no, which comes as a Reply so that a failure can come instead.
func (w *writer) agreed() bool {
	r := &reader{Stream: w.Stream, err: w.flush()}
	reply := get[Reply](r)
	if w.err = r.err; reply.Failure != nil {
		w.err = &SendError{Failure: reply.Failure}
	}
	return reply.Yes
}

func (w *writer) failToRead(err error) {
	if w.err == nil && err != nil && w.Context().Err() == nil {
		w.err = &SendError{Err: err}
	}
}

// SendError is a failure of SendCall that reading the stream would not explain: the input could
// not be read, or the worker's Failure came already.
type SendError struct {
	Err     error
	Failure *Failure
}

func (e *SendError) Error() string { return "a call could not be sent" }

func (r *reader) dense() *build.DenseRows {
	d := &build.DenseRows{Shape: r.shape(), Row: r.ints(), Column: r.ints(), Subtree: r.spans()}
	offer := get[fileOffer](r)
	if r.err == nil && (len(d.Row) != d.Count(tree.Row) || len(d.Subtree) != d.Len()) {
		r.err = errors.New("a piece's rows do not match its nodes")
	}
	if r.err != nil || (offer.Path != "" && r.takeFile(d, offer)) {
		return d
	}
	for i := range d.Row {
		d.Row[i] = i
	}
	numbers := float64(len(d.Row)) * float64(len(d.Column))
	if numbers <= min(spillNumbers, float64(r.host.Memory.Bytes())/8/8) {
		rows := dense.New(len(d.Row), len(d.Column))
		r.floats(rows.Data)
		d.Source = build.InMemory(rows)
		return d
	}
	spill, err := densefile.NewSpill(len(d.Column))
	if err != nil {
		r.err = err
		return d
	}
	d.Source, r.host.opened = spill, append(r.host.opened, spill)
	for row, i := make([]float64, len(d.Column)), 0; i < len(d.Row) && r.err == nil; i++ {
		if r.floats(row); r.err == nil {
			r.err = spill.Append(row)
		}
	}
	return d
}

func (r *reader) takeFile(d *build.DenseRows, offer fileOffer) bool {
	answer := func(yes bool) bool {
		if r.err == nil {
			r.err = Send(r.Stream, Reply{Yes: yes})
		}
		return yes && r.err == nil
	}
	file := r.host.find(offer.Path, offer.Rows, len(d.Column))
	if !answer(file != nil && !slices.ContainsFunc(d.Row, func(i int) bool { return i < 0 || i >= offer.Rows })) {
		return false
	}
	d.Source = file
	mine, err := densefile.Hash(r.Context(), d)
	theirs := get[uint64](r)
	return answer(err == nil && mine == theirs)
}
