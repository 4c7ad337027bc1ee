// Package kernel evaluates blocks of matrices whose entries are a function of two points.
package kernel

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Func is a user's kernel, before its scale.
type Func = func(target, source []float64, length float64) float64

// Spec names a kernel and its parameters. It is what a worker needs besides the points.
type Spec struct {
	// Name is the text of a model, or the name of a user's kernel.
	Name          string
	Length, Scale float64
	// Lengths, if any, multiply Length, one for each dimension.
	Lengths []float64
	// Nugget is added where a row and a column have the same place.
	Nugget float64
}

// NewSpec takes a length or a scale of 0 for 1, as the public API does, and copies the lengths.
func NewSpec(name string, length, scale, nugget float64, lengths []float64) Spec {
	return Spec{Name: name, Length: cmp.Or(length, 1), Scale: cmp.Or(scale, 1), Lengths: slices.Clone(lengths), Nugget: nugget}
}

// IsModel reports whether the name is a model's text, which every worker can evaluate.
func (s Spec) IsModel() bool {
	_, err := parse(s.Name, nil)
	return err == nil
}

// Check names a bad parameter for points of so many dimensions. It passes a name that is no model, which workers may have registered.
func (s Spec) Check(dims int, isCustom bool) error {
	if err := s.checkNumbers(); err != nil {
		return err
	}
	if len(s.Lengths) != 0 && len(s.Lengths) != dims {
		return fault.Inputf("the kernel has %d lengths, and the points have %d coordinates; give a length for each", len(s.Lengths), dims)
	}
	if m, _ := s.parsed(isCustom); m != nil && dims != 1 && m.uses("cauchy") {
		return fault.Inputf("the cauchy kernel needs points in one dimension, and these have %d; pick one column", dims)
	}
	return nil
}

func (s Spec) checkNumbers() error {
	// Coordinates are shrunk by up to this, and must not underflow.
	const widestRatio = 1e100
	unit := s.Length
	if len(s.Lengths) > 0 {
		unit *= slices.Min(s.Lengths)
	}
	for _, length := range slices.Concat([]float64{s.Length}, s.Lengths, []float64{unit}) {
		if !isLength(length) {
			return fault.Inputf("the kernel's length is %v; it must be a positive, finite number", length)
		}
	}
	switch {
	case len(s.Lengths) > 0 && slices.Max(s.Lengths)/slices.Min(s.Lengths) > widestRatio:
		return fault.Inputf("the kernel's lengths %v differ by a factor of over %g; leave out the coordinates that do not count", s.Lengths, widestRatio)
	case !dense.Finite(s.Scale) || !dense.Finite(s.Nugget):
		return fault.Inputf("the kernel's scale is %v and its nugget %v; both must be finite", s.Scale, s.Nugget)
	}
	return nil
}

// isLength reports whether distances can be divided by a number.
func isLength(x float64) bool { return x > 0 && dense.Finite(x) && dense.Finite(1/x) }

// Matrix is a kernel's matrix on any points, which it takes as [Spec.Shrink] leaves them.
type Matrix struct {
	Spec
	// Either custom or model is set. lone names the kernel of a model that one vector pass evaluates, and factor is all of its scale.
	custom Func
	model  *model
	lone   string
	factor float64
	// Distances are divided by unit, once each coordinate's difference is multiplied by its weight.
	unit    float64
	weights []float64

	set         string // of kernels, as package dense names it
	counting    []int  // as many as a block has rows
	evaluations sync.Pool
}

// Matrix looks the name up among a user's kernels, and otherwise reads it as a model.
func (s Spec) Matrix(custom map[string]Func) (m *Matrix, err error) {
	m = &Matrix{Spec: s, custom: custom[s.Name], set: new(dense.Work).Kernels(), counting: tree.Counting(blockEntries)}
	m.unit, m.weights = s.metric()
	if m.custom != nil {
		if len(s.Lengths) > 1 {
			return nil, fault.Inputf("the kernel %q is your own, and takes one length; scale the coordinates in its function", s.Name)
		}
		return m, nil
	}
	if m.model, err = parse(s.Name, slices.Sorted(maps.Keys(custom))); err != nil {
		return nil, err
	}
	for _, leaf := range m.model.leaves() {
		if leaf.kind == named && !isLength(leaf.distance()*m.unit) {
			return nil, fault.Inputf("%v times the kernel's length %v is out of range; use other units", leaf, m.unit)
		}
	}
	if lone, factor := m.model.lone(); lone != nil && IsReserved(lone.name) && m.weights == nil {
		m.lone, m.unit, m.factor = lone.name, m.unit*lone.distance(), m.Scale*factor
	}
	return m, nil
}

// IsCustom reports whether the kernel is a user's.
func (m *Matrix) IsCustom() bool { return m.custom != nil }

// IsMirrored reports whether k(y, x) is known to be k(x, y), up to one sign.
func (m *Matrix) IsMirrored() bool { return m.model != nil && m.model.parity() != 0 }

// IsSymmetric reports whether k(y, x) is known to be k(x, y).
func (m *Matrix) IsSymmetric() bool { return m.model != nil && !m.model.uses("cauchy") }

// Fill implements build.Entries.
func (m *Matrix) Fill(dst, rows, cols dense.Mat) error {
	targets, sources := build.Coordinates(rows), build.Coordinates(cols)
	if m.custom == nil {
		m.fillBuiltIn(dst, targets, sources)
	} else {
		for i := range dst.Rows {
			row, target := dst.Row(i), slices.Clip(targets.Row(i))
			for j := range row {
				row[j] = m.Scale * m.custom(target, slices.Clip(sources.Row(j)), m.unit)
			}
		}
	}
	if m.Nugget != 0 {
		m.addNugget(dst, rows, cols)
	}
	return nil
}

func (m *Matrix) fillBuiltIn(dst, targets, sources dense.Mat) {
	// A stretch of the sources is gathered side by side, one coordinate after another, for all the rows.
	const longest = 256
	var room [3 * longest]float64
	gathered, dims := room[:], sources.Cols
	stretch := min(max(len(room)/max(dims, 1)&^7, 8), longest)
	if dims*stretch > len(room) {
		gathered = make([]float64, dims*stretch)
	}
	for at := 0; at < dst.Cols && dst.Rows > 0; at += stretch {
		count := min(stretch, dst.Cols-at)
		some, part := dense.Wrap(dims, count, gathered), dst.ColView(at, count)
		for d := range dims {
			to, from := some.Row(d), sources.Data[at*sources.Stride+d:]
			for j := range to {
				to[j] = from[j*sources.Stride]
			}
		}
		if m.lone != "" {
			m.fillLone(part, targets, some)
		} else {
			m.fillModel(part, targets, some)
		}
	}
}

// addNugget adds the nugget wherever a row and a column have the same place.
func (m *Matrix) addNugget(dst, rows, cols dense.Mat) {
	// Most blocks lie off the diagonal, so most columns are outside the rows' range. A node's own rows are one run of places.
	lowest, highest, isRun := math.MaxInt, -1, true
	for i := range dst.Rows {
		place := build.Place(rows, i)
		isRun = isRun && (i == 0 || place == highest+1)
		lowest, highest = min(lowest, place), max(highest, place)
	}
	for j := range dst.Cols {
		switch place := build.Place(cols, j); {
		case place < lowest || place > highest:
		case isRun:
			dst.Row(place - lowest)[j] += m.Nugget
		default:
			for i := range dst.Rows {
				if build.Place(rows, i) == place {
					dst.Row(i)[j] += m.Nugget
				}
			}
		}
	}
}
