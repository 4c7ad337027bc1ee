package job

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
)

// Entries is tqs.Entries.
type Entries interface {
	Dims() (rows, cols int)
	Fill(dst *mat.Dense, rows, cols []int)
}

// Formula says how a matrix's entries are computed: by a kernel, or by Entries.
type Formula struct {
	IsKernel bool
	Kernel   kernel.Spec
	Custom   kernel.Func
	// Noise, if not nil, has each point's own nugget, in the user's order.
	Noise []float64
	// With a Name, workers use their own Entries. Without, they fetch each block.
	Entries Entries
	Name    string
	// Points are by axis. They are nil if the entries have none, and one table if rows and columns have the same.
	Points [2]tree.Table
}

// Sampled is a piece's share of a matrix that is given by a formula.
type Sampled struct {
	Formula
	shape    *tree.Shape
	users    [2]Users
	subtree  [2][]tree.Span
	boundary [2][]int
	arcs     []int // where there are no points
	shared   bool
	noise    [2][]float64  // by axis, for the piece's own points
	entries  build.Entries // set on a worker
}

// On returns the function that gives each piece of a tree its share.
func (f Formula) On(t *tree.Tree) func(piece *tree.Shape) (Input, error) {
	all := Sampled{Formula: f, shared: f.IsShared(t)}
	for _, axis := range all.axes() {
		all.boundary[axis] = t.Boundary(axis)
	}
	if all.shared {
		all.boundary[tree.Row] = all.boundary[tree.Col]
	}
	if f.Points[tree.Col] == nil {
		all.arcs = t.Arcs()
	}
	return func(piece *tree.Shape) (Input, error) {
		m := all
		if m.shape = piece; m.arcs != nil && !piece.IsWhole() {
			m.arcs = tree.Permuted(m.arcs, piece.Positions)
		}
		for _, axis := range m.axes() {
			if m.users[axis], m.subtree[axis] = t.Owned(piece, axis), t.SubtreeRanges(piece, axis); f.Noise != nil {
				m.noise[axis] = m.users[axis].pick(f.Noise)
			}
		}
		if m.shared {
			m.users[tree.Row], m.subtree[tree.Row] = m.users[tree.Col], m.subtree[tree.Col]
		}
		return &m, nil
	}
}

// IsShared reports whether rows and columns are the same points in the same places.
func (f Formula) IsShared(t *tree.Tree) bool {
	return t.Layout(tree.Row).Equal(t.Layout(tree.Col)) && tree.SameTable(f.Points[tree.Row], f.Points[tree.Col])
}

// IsLikelySymmetric reports whether the matrix is a kernel's on shared points. Of those only cauchy, and some of the user's own, are not symmetric.
func (f Formula) IsLikelySymmetric(t *tree.Tree) bool {
	return f.IsKernel && f.Custom == nil && !strings.Contains(f.Kernel.Name, "cauchy") && f.IsShared(t)
}

// axes lists those whose points differ.
func (m *Sampled) axes() []tree.Axis {
	if m.shared {
		return []tree.Axis{tree.Col}
	}
	return []tree.Axis{tree.Row, tree.Col}
}

// Shift is the part of a kernel's nugget that a piece's entries lack. With other targets the diagonal is scattered over the tree, where samples would miss it.
func (f Formula) Shift(shared bool) float64 {
	if shared {
		return 0
	}
	return f.Kernel.Nugget
}

// evaluator returns the entries, less the shift, given the kernels that are known here.
func (m *Sampled) evaluator(custom map[string]kernel.Func) (build.Entries, error) {
	if !m.IsKernel {
		return byUser(func(dst dense.Mat, rows, cols []int) error { return fillBlock(m.Entries, dst, rows, cols) }), nil
	}
	spec := m.Kernel
	spec.Nugget -= m.Shift(m.shared)
	return spec.Matrix(custom)
}

// load gets the piece's own points.
func (m *Sampled) load(r *sweep.Run) (_ *build.Sampled, err error) {
	s := &build.Sampled{
		Shape: m.shape, Entries: m.entries, Subtree: m.subtree, Boundary: m.boundary,
		Shared: m.shared, Invented: m.Points[tree.Col] == nil, Noise: m.noise,
	}
	if s.Entries == nil {
		custom := map[string]kernel.Func{}
		if m.Custom != nil {
			custom[m.Kernel.Name] = m.Custom
		}
		if s.Entries, err = m.evaluator(custom); err != nil {
			return nil, err
		}
	}
	if k, isKernel := s.Entries.(*kernel.Matrix); isKernel {
		s.Mirrored, s.Symmetric = m.shared && k.IsMirrored(), m.shared && k.IsSymmetric()
		if err := checkOneMeaning(r, m.shape, k); err != nil {
			return nil, err
		}
	}
	for _, axis := range m.axes() {
		users, dims := m.users[axis].joined(), 2
		if !s.Invented {
			_, dims = m.Points[axis].Dims()
		}
		if s.Points[axis] = r.NewMat(len(users), dims+build.Tags); s.Invented {
			m.shape.OnCircle(s.Points[axis], axis, m.arcs)
		} else if err == nil {
			err = tree.GatherAny(r.Ctx, m.Points[axis], build.Coordinates(s.Points[axis]), users)
		}
		m.Kernel.Shrink(build.Coordinates(s.Points[axis]))
		s.Tag(axis, users)
		s.Received.Add(int64(len(users)))
	}
	if m.shared {
		s.Points[tree.Row], s.Noise[tree.Row] = s.Points[tree.Col], s.Noise[tree.Col]
	}
	return s, err
}

// checkOneMeaning refuses a name that some workers have registered, and others read as a model.
func checkOneMeaning(r *sweep.Run, s *tree.Shape, k *kernel.Matrix) error {
	const asModel, asCustom = 1, 2
	if kernel.IsReserved(k.Name) {
		return nil
	}
	meaning := uint32(asModel)
	if k.IsCustom() {
		meaning = asCustom
	}
	all, err := r.Anywhere(s, meaning)
	if err == nil && all != meaning {
		err = fault.Inputf("only some workers have registered a kernel named %q; register it with all of them or with none", k.Name)
	}
	return err
}

// buildSampled makes the matrix, less the shift, and less the noise unless rows and columns are shared.
func buildSampled(r *sweep.Run, m *build.Sampled, want compress.Accuracy) (a *form.Piece, err error) {
	if k, isKernel := m.Entries.(*kernel.Matrix); isKernel && build.Coordinates(m.Points[tree.Col]).Cols == 1 {
		if line := k.Line(); line != nil {
			a, err = build.OnLine(r, m, line, want)
		}
	}
	if a == nil && err == nil {
		a, err = build.FromEntries(r, m, want)
	}
	if err != nil {
		return nil, err
	}
	return build.AddNoise(r, m, a)
}

// Send implements Input.
func (m *Sampled) Send(s Sender) {
	s.Text(sampledInput)
	sendKernel(s, m.Kernel)
	sendFlag(s, m.IsKernel)
	s.Text(m.Name)
	sendFlag(s, m.shared)
	sendShape(s, m.shape)
	s.Ints(m.arcs)
	for axis := range m.subtree {
		sendSpans(s, m.subtree[axis])
		s.Ints(m.boundary[axis])
	}
	for _, axis := range m.axes() {
		if sendUsers(s, m.users[axis]); m.arcs == nil {
			sendTable(s, m.Points[axis])
		}
		if sendFlag(s, m.Noise != nil); m.Noise != nil {
			sendNumbers(s, m.noise[axis]...)
		}
	}
}

func sendKernel(s Sender, k kernel.Spec) {
	s.Text(k.Name)
	for _, number := range []float64{k.Length, k.Scale, k.Nugget} {
		sendNumbers(s, number)
	}
	sendNumbers(s, k.Lengths...)
}

func receiveKernel(r Receiver) kernel.Spec {
	return kernel.Spec{Name: r.Text(), Length: receiveNumber(r), Scale: receiveNumber(r), Nugget: receiveNumber(r), Lengths: r.Mat().Data}
}

// entriesTopic asks for a block, by its rows and columns. The two axes, as topics, ask for points.
const entriesTopic = 2

// Serve implements Server.
func (m *Sampled) Serve(ctx context.Context, q Question) (block dense.Mat, err error) {
	rows, cols := q.Lists[0], q.Lists[1]
	if (q.Topic == int(tree.Row) || q.Topic == int(tree.Col)) && m.Points[q.Topic] != nil {
		return serveTable(ctx, m.Points[q.Topic], rows)
	}
	if q.Topic != entriesTopic || m.Entries == nil || !allBelow(rows, m.shape.Total[tree.Row]) || !allBelow(cols, m.shape.Total[tree.Col]) {
		return block, ErrQuestion
	}
	defer sweep.Recover(&err)
	block = dense.New(len(rows), len(cols))
	return block, fillBlock(m.Entries, block, rows, cols)
}

func receiveSampled(r Receiver, host *Host) *Sampled {
	m := new(Sampled)
	m.Kernel = receiveKernel(r)
	m.IsKernel, m.Name, m.shared, m.shape, m.arcs = receiveFlag(r), r.Text(), receiveFlag(r), receiveShape(r), r.Ints()
	for axis := range m.subtree {
		m.subtree[axis], m.boundary[axis] = receiveSpans(r), r.Ints()
	}
	for _, axis := range m.axes() {
		if m.users[axis] = receiveUsers(r, m.shape, axis); len(m.arcs) == 0 {
			m.Points[axis] = receiveTable(r, host, int(axis))
		}
		if receiveFlag(r) {
			if m.noise[axis] = append([]float64{}, r.Mat().Data...); len(m.noise[axis]) != len(m.users[axis].joined()) {
				r.Fail(errors.New("a piece's noise does not match its points"))
			}
		}
	}
	if r.Err() == nil && (len(m.subtree[tree.Row]) != m.shape.Len() || len(m.subtree[tree.Col]) != m.shape.Len()) {
		r.Fail(errors.New("a piece's subtrees do not match its nodes"))
	}
	if r.Err() == nil {
		r.Fail(m.findEntries(host))
	}
	return m
}

func (m *Sampled) findEntries(host *Host) (err error) {
	if !m.IsKernel && m.Name == "" {
		m.entries = byUser(func(dst dense.Mat, rows, cols []int) error { return fetchBlock(host.Fetch, dst, rows, cols) })
		return nil
	}
	if m.Entries = host.Entries[m.Name]; m.Name != "" {
		if m.Entries == nil {
			return fault.Inputf("a worker has no entries named %q (it has %s); register them with every worker",
				m.Name, cmp.Or(strings.Join(slices.Sorted(maps.Keys(host.Entries)), ", "), "none"))
		}
		if rows, cols := m.Entries.Dims(); [2]int{rows, cols} != m.shape.Total {
			return fault.Inputf("a worker's entries named %q are %d×%d, and the matrix is %d×%d; register the same everywhere",
				m.Name, rows, cols, m.shape.Total[tree.Row], m.shape.Total[tree.Col])
		}
	}
	m.entries, err = m.evaluator(host.Kernels)
	return err
}

// fetchBlock asks for a panel of rows at a time.
func fetchBlock(fetch Fetch, dst dense.Mat, rows, cols []int) error {
	for _, panel := range (tree.Span{Hi: len(rows)}).Chunks(tree.PanelRows(len(cols))) {
		if err := fetch(Question{entriesTopic, [2][]int{rows[panel.Lo:panel.Hi], cols}}, dst.RowView(panel.Lo, panel.Len())); err != nil {
			return err
		}
	}
	return nil
}

// byUser is the build.Entries of a function that takes the user's rows and columns.
type byUser func(dst dense.Mat, rows, cols []int) error

func (fill byUser) Fill(dst, rows, cols dense.Mat) error {
	users := make([]int, 0, rows.Rows+cols.Rows)
	for _, points := range [...]dense.Mat{rows, cols} {
		for i := range points.Rows {
			users = append(users, build.User(points, i))
		}
	}
	return fill(dst, users[:rows.Rows:rows.Rows], users[rows.Rows:])
}

func fillBlock(entries Entries, dst dense.Mat, rows, cols []int) error {
	if dst.Empty() {
		return ErrQuestion
	}
	var block mat.Dense
	dst.Zero()
	block.SetRawMatrix(blas64.General{Rows: dst.Rows, Cols: dst.Cols, Stride: dst.Stride, Data: dst.Data[:(dst.Rows-1)*dst.Stride+dst.Cols]})
	entries.Fill(&block, rows, cols)
	return nil
}
