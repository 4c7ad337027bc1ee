package solve

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// ComplexLogDet returns the determinant of a complex matrix. The real factors give only |det|²,
// since their reflectors mix real and imaginary parts, so the phase takes an elimination of its own.
func ComplexLogDet(r *sweep.Run, f Factors) (Determinant, error) {
	squared, err := LogDet(r, f)
	if err != nil {
		return Determinant{}, err
	}
	s := *f.factored()
	if s.a, err = form.Spelled(r, s.a); err != nil {
		return Determinant{}, err
	}
	a, added, err := balancedInPairs(r, &s)
	if err != nil {
		return Determinant{}, err
	}
	e := &complexElimination{a, make(sweep.Parcels, a.Len()), make([]Determinant, a.Len()), make([]ulvSizes, a.Len())}
	if err := r.Up(a.Shape, "determinant", e.remainders, e.visit); err != nil {
		return Determinant{}, err
	}
	d, err := determinant(r, a.Shape, func(k int) (Determinant, ulvSizes) {
		return Determinant{e.pivots[k].Log - added[k], e.pivots[k].Sign}, e.sizes[k]
	})
	if err != nil {
		return Determinant{}, err
	}
	// The two eliminations must agree on the modulus as well as the matrix's accuracy lets them.
	// Elimination may lose a few digits more than the factors did.
	limit := float64(a.Total[tree.Row]) * (1e-9 + 100*f.factored().cond*max(dense.Eps, f.factored().a.Error))
	if gap := math.Abs(d.Log - squared.Log/2); !(gap <= limit) {
		return Determinant{}, &fault.ToleranceError{Tol: limit, Reached: min(gap, 1)}
	}
	return Determinant{squared.Log / 2, d.Sign / complex(cmplx.Abs(d.Sign), 0)}, nil
}

// balancedInPairs scales the matrix as its factors did, but the real and the imaginary part of each index alike, which
// leaves it complex and its phase as it was. It also returns, by node, what that adds to log|det|.
func balancedInPairs(r *sweep.Run, s *system) (a *form.Piece, added []float64, err error) {
	var scale apply.Scaling
	added = make([]float64, s.a.Len())
	for axis, powers := range s.scale {
		scale[axis] = slices.Clone(powers)
		for k := 0; powers != nil && k < s.a.Len(); k++ {
			for i := s.a.Starts[axis][k]; i < s.a.Starts[axis][k+1]; i += 2 {
				power := (powers[i] + powers[i+1]) / 2
				scale[axis][i], scale[axis][i+1], added[k] = power, power, added[k]+math.Ln2*float64(power)
			}
		}
	}
	a, err = balanced(r, s.a, scale)
	return a, added, err
}

// complexElimination takes the steps of ulv, by pivoted elimination in complex numbers and keeping only
// the pivots. The real form of a complex matrix is also a complex form of it, with the same states:
// a column's Inp is that of its real part, and a row's Out is that of its real part plus i times the other.
type complexElimination struct {
	a          *form.Piece
	remainders sweep.Parcels // [B̃ 0; D̃ Q̃], with real and imaginary parts side by side
	pivots     []Determinant
	sizes      []ulvSizes
}

// cmat is a small complex matrix, by rows.
type cmat struct {
	rows [][]complex128
	cols int
}

func newCMat(rows, cols int, entry func(i, j int) complex128) cmat {
	m, data := cmat{make([][]complex128, rows), cols}, make([]complex128, rows*cols)
	for i := range m.rows {
		m.rows[i] = data[i*cols : (i+1)*cols]
		for j := 0; entry != nil && j < cols; j++ {
			m.rows[i][j] = entry(i, j)
		}
	}
	return m
}

func addMultiple(dst []complex128, factor complex128, src []complex128) {
	if factor != 0 {
		for j, v := range src {
			dst[j] += factor * v
		}
	}
}

func (a cmat) times(b cmat) cmat {
	c := newCMat(len(a.rows), b.cols, nil)
	for i, row := range a.rows {
		for l, v := range row {
			addMultiple(c.rows[i], v, b.rows[l])
		}
	}
	return c
}

func (a cmat) set(i, j int, block cmat) {
	for r, row := range block.rows {
		copy(a.rows[i+r][j:], row)
	}
}

// remainder returns a block of child c's message.
func (e *complexElimination) remainder(c, i, j, rows, cols int) cmat {
	m := e.remainders.Get(c)
	return newCMat(rows, cols, func(r, l int) complex128 { return complex(m.At(i+r, 2*(j+l)), m.At(i+r, 2*(j+l)+1)) })
}

func complexBlock(sp *form.Spinner, to, from int) cmat {
	block, step := sp.Block(to, from), 1
	if from == sp.OwnPort() {
		step = 2
	}
	if to == sp.OwnPort() {
		return newCMat(block.Rows/2, block.Cols/step, func(i, j int) complex128 { return complex(block.At(2*i, step*j), block.At(2*i+1, step*j)) })
	}
	return newCMat(block.Rows, block.Cols/step, func(i, j int) complex128 { return complex(block.At(i, step*j), 0) })
}

// merge returns [B 0; D Q].
func (e *complexElimination) merge(sp *form.Spinner, k int) (cmat, ulvSizes) {
	a, kids := e.a, e.a.Children(k)
	rowAt, colAt := []int{a.Up[k]}, []int{0}
	for port, c := range kids {
		m := e.remainders.Get(c)
		rowAt, colAt = append(rowAt, rowAt[port]+m.Rows-a.Up[c]), append(colAt, colAt[port]+m.Cols/2-a.Down[c])
	}
	z := ulvSizes{rows: rowAt[len(kids)] + a.Size(tree.Row, k)/2 - a.Up[k], cols: colAt[len(kids)] + a.Size(tree.Col, k)/2, in: a.Down[k], out: a.Up[k]}
	z.fixed = max(z.rows-z.in, 0)
	rowAt, colAt = append(rowAt, 0), append(colAt, z.cols) // for the parent's port
	m := newCMat(z.out+z.rows, z.cols+z.in, nil)
	rests, reads, writes := make([]cmat, len(kids)), make([]cmat, len(kids)), make([]cmat, len(kids))
	for port, c := range kids {
		message := e.remainders.Get(c)
		rows, cols := message.Rows-a.Up[c], message.Cols/2-a.Down[c]
		rests[port], reads[port] = e.remainder(c, a.Up[c], 0, rows, cols), e.remainder(c, a.Up[c], cols, rows, a.Down[c])
		writes[port] = e.remainder(c, 0, 0, a.Up[c], cols)
		m.set(rowAt[port], colAt[port], rests[port])
		e.remainders.Set(c, dense.Mat{})
	}
	for to, from := range sp.Blocks {
		block := complexBlock(sp, to, from)
		if from < len(kids) {
			block = block.times(writes[from])
		}
		if to < len(kids) {
			block = reads[to].times(block)
		}
		m.set(rowAt[to], colAt[from], block)
	}
	return m, z
}

func (e *complexElimination) visit(w *sweep.Scratch, k int) error {
	m, z := e.merge(e.a.Spinner(w, k), k)
	if z.restCols() < 0 {
		return &fault.DependentError{Position: e.a.Position(k)}
	}
	d, equations := Determinant{Sign: 1}, m.rows[z.out:]
	// Row operations clear Q from the last rows.
	for j := 0; z.fixed > 0 && j < z.in; j++ {
		if best := j + bestPivot(len(equations)-j, func(i int) complex128 { return equations[j+i][z.cols+j] }); best != j {
			equations[j], equations[best], d.Sign = equations[best], equations[j], -d.Sign
		}
		for _, row := range equations[j+1:] {
			if row[z.cols+j] != 0 {
				addMultiple(row, -row[z.cols+j]/equations[j][z.cols+j], equations[j])
				row[z.cols+j] = 0
			}
		}
	}
	// Column operations make those rows triangular.
	for j := range z.fixed {
		last := len(m.rows) - z.fixed + j
		pivot := m.rows[last][:z.cols]
		if best := j + bestPivot(z.cols-j, func(l int) complex128 { return pivot[j+l] }); best != j {
			for _, row := range m.rows {
				row[j], row[best] = row[best], row[j]
			}
			d.Sign = -d.Sign
		}
		d = d.times(pivot[j])
		for i, row := range m.rows {
			if i < z.restRows() || i > last {
				addMultiple(row[j+1:], -row[j]/pivot[j], pivot[j+1:])
			}
		}
	}
	rest := w.Lasting(z.restRows(), 2*(m.cols-z.fixed))
	for i := range rest.Rows {
		for j, v := range m.rows[i][z.fixed:] {
			rest.Row(i)[2*j], rest.Row(i)[2*j+1] = real(v), imag(v)
		}
	}
	e.remainders.Set(k, rest)
	e.pivots[k], e.sizes[k] = d, z
	return nil
}

// bestPivot returns the first of n entries with the largest |re| + |im|.
func bestPivot(n int, entry func(i int) complex128) (best int) {
	size := func(i int) float64 { return math.Abs(real(entry(i))) + math.Abs(imag(entry(i))) }
	for i := 1; i < n; i++ {
		if size(i) > size(best) {
			best = i
		}
	}
	return best
}
