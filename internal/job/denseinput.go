package job

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/file/densefile"
)

// Dense is a piece's rows of a dense matrix. They are sent unless the worker can read them itself. If they come from a file,
// the sender names it; the worker says whether it has a candidate; both then hash the piece's rows, and the
// worker says whether the hashes agree. A file of the same name and size but other numbers is not used.
type Dense struct{ *build.DenseRows }

const (
	// spillNumbers is the size of a piece's rows above which they go to disk, whatever the memory. The
	// system's cache keeps what fits, and the build's own blocks get the heap.
	spillNumbers = 1 << 25
	// spillBytes is how much of the memory there must be for each number that stays in it: eight times its own size.
	spillBytes = 8 * 8
)

// Send implements Input.
func (d Dense) Send(s Sender) {
	s.Text(denseInput)
	sendShape(s, d.Shape)
	s.Ints(d.Row)
	s.Ints(d.Column)
	sendSpans(s, d.Subtree)
	if d.offerFile(s) || s.Err() != nil {
		return
	}
	s.Fail(densefile.EachPanel(s.Context(), d.DenseRows, func(panel dense.Mat) error {
		s.Entries(panel)
		return s.Err()
	}))
}

// offerFile reports whether the worker takes the rows from its own file.
func (d Dense) offerFile(s Sender) bool {
	file, ok := d.Source.(*densefile.NPY)
	if !ok {
		s.Text("")
		return false
	}
	path, err := filepath.Abs(file.Path)
	s.Fail(err)
	rows, _ := file.Dims()
	s.Text(filepath.ToSlash(path))
	if sendNumbers(s, float64(rows)); !s.Ask() {
		return false
	}
	hash, err := densefile.Hash(s.Context(), d.DenseRows)
	s.Fail(err)
	s.Text(fmt.Sprint(hash))
	return s.Ask()
}

func receiveDense(r Receiver, host *Host) Dense {
	d := Dense{&build.DenseRows{Shape: receiveShape(r), Row: r.Ints(), Column: r.Ints(), Subtree: receiveSpans(r)}}
	path := r.Text()
	if r.Err() == nil && (len(d.Row) != d.Count(tree.Row) || len(d.Subtree) != d.Len()) {
		r.Fail(errors.New("a piece's rows do not match its nodes"))
	}
	if r.Err() != nil || (path != "" && d.takeFile(r, host, path)) {
		return d
	}
	for i := range d.Row {
		d.Row[i] = i
	}
	if numbers := float64(len(d.Row)) * float64(len(d.Column)); numbers <= min(spillNumbers, float64(host.Memory.Bytes())/spillBytes) {
		rows := dense.New(len(d.Row), len(d.Column))
		r.Entries(rows.Data)
		d.Source = build.InMemory(rows)
		return d
	}
	spill, err := densefile.NewSpill(len(d.Column))
	if r.Fail(err); err != nil {
		return d
	}
	d.Source, host.opened = spill, append(host.opened, spill)
	for row, i := make([]float64, len(d.Column)), 0; i < len(d.Row) && r.Err() == nil; i++ {
		if r.Entries(row); r.Err() == nil {
			r.Fail(spill.Append(row))
		}
	}
	return d
}

func (d Dense) takeFile(r Receiver, host *Host, path string) bool {
	answer := func(yes bool) bool {
		r.Answer(yes)
		return yes && r.Err() == nil
	}
	rows := int(receiveNumber(r))
	file := host.find(path, rows, len(d.Column))
	if !answer(file != nil && !slices.ContainsFunc(d.Row, func(i int) bool { return i < 0 || i >= rows })) {
		return false
	}
	d.Source = file
	mine, err := densefile.Hash(r.Context(), d.DenseRows)
	theirs := r.Text()
	return answer(err == nil && fmt.Sprint(mine) == theirs)
}
