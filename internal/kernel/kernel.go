// Package kernel evaluates blocks of matrices whose entries are a function of two points.
package kernel

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Func is a user's kernel, before its scale.
type Func = func(target, source []float64, length float64) float64

// Spec names a kernel and its parameters. It is what a worker needs besides the points.
type Spec struct {
	Name          string
	Length, Scale float64
	// Nugget is added where a row and a column have the same place.
	Nugget float64
}

// Names lists the built-in kernels.
func Names() []string {
	return []string{"cauchy", "coulomb", "exp", "gauss", "log", "matern32", "matern52"}
}

// IsBuiltIn reports whether a name is one of Names. Each of those is symmetric, up to sign.
func IsBuiltIn(name string) bool { return slices.Contains(Names(), name) }

// Check names a bad parameter for points of so many dimensions.
func (s Spec) Check(dims int) error {
	switch {
	case !(s.Length > 0) || math.IsInf(s.Length, 0) || math.IsInf(1/s.Length, 0):
		return fault.Inputf("the kernel's length is %v; it must be a positive, finite number", s.Length)
	case math.IsNaN(s.Scale-s.Scale) || math.IsNaN(s.Nugget-s.Nugget):
		return fault.Inputf("the kernel's scale is %v and its nugget %v; both must be finite", s.Scale, s.Nugget)
	case s.Name == "cauchy" && dims != 1:
		return fault.Inputf("the cauchy kernel needs points in one dimension, and these have %d; pick one column", dims)
	}
	return nil
}

// Entries returns the kernel's matrix on any points. A built-in name wins over one of custom.
func (s Spec) Entries(custom map[string]Func) (build.Entries, error) {
	m := newMatrix(s, new(dense.Work).Kernels())
	if IsBuiltIn(s.Name) {
		return m, nil
	}
	if m.custom = custom[s.Name]; m.custom == nil {
		return nil, fault.Inputf("there is no kernel named %q here; use one of %s, or workers that register it",
			s.Name, strings.Join(append(Names(), slices.Sorted(maps.Keys(custom))...), ", "))
	}
	return m, nil
}

type matrix struct {
	Spec
	custom   Func
	set      string // of kernels, as package dense names it
	counting []int  // as many as a block has rows
}

func newMatrix(s Spec, set string) *matrix {
	return &matrix{Spec: s, set: set, counting: tree.Counting(blockEntries)}
}

// Fill implements build.Entries.
func (m *matrix) Fill(dst, rows, cols dense.Mat) error {
	targets, sources := build.Coordinates(rows), build.Coordinates(cols)
	if m.custom == nil {
		m.fillBuiltIn(dst, targets, sources)
	} else {
		for i := range dst.Rows {
			row, target := dst.Row(i), slices.Clip(targets.Row(i))
			for j := range row {
				row[j] = m.Scale * m.custom(target, slices.Clip(sources.Row(j)), m.Length)
			}
		}
	}
	if m.Nugget != 0 {
		m.addNugget(dst, rows, cols)
	}
	return nil
}

func (m *matrix) fillBuiltIn(dst, targets, sources dense.Mat) {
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
		if m.set != "portable" {
			m.vectorised(part, targets, some)
			continue
		}
		for i := range dst.Rows {
			m.builtIn(part.Row(i), targets.Row(i), some)
		}
	}
}

// addNugget adds the nugget wherever a row and a column have the same place.
func (m *matrix) addNugget(dst, rows, cols dense.Mat) {
	// Most blocks lie off the diagonal, so most columns are outside the rows' range.
	lowest, highest := math.MaxInt, -1
	for i := range dst.Rows {
		lowest, highest = min(lowest, build.Place(rows, i)), max(highest, build.Place(rows, i))
	}
	for j := range dst.Cols {
		for i, place := 0, build.Place(cols, j); lowest <= place && place <= highest && i < dst.Rows; i++ {
			if build.Place(rows, i) == place {
				dst.Row(i)[j] += m.Nugget
			}
		}
	}
}

// builtIn fills a row; sources has a column for each of its entries.
func (m *matrix) builtIn(row, target []float64, sources dense.Mat) {
	if m.Name == "cauchy" {
		for j, y := range sources.Row(0) {
			if row[j] = 0; target[0] != y {
				row[j] = m.Scale * (m.Length / (target[0] - y))
			}
		}
		return
	}
	distances(row, target, sources, 1/m.Length)
	applyProfile(m.Name, row, m.Scale)
}

// distances sets dst to the scaled distances from a target to each column of sources.
func distances(dst, target []float64, sources dense.Mat, scale float64) {
	if len(target) == 1 {
		for j, y := range sources.Row(0) {
			dst[j] = math.Abs(target[0]-y) * scale
		}
		return
	}
	clear(dst)
	for d, x := range target {
		for j, y := range sources.Row(d) {
			step := (x - y) * scale
			dst[j] += step * step
		}
	}
	for j, squared := range dst {
		dst[j] = math.Sqrt(squared)
		if squared < 1e-290 || squared > 1e290 {
			// The squares left the range, or the points are the same.
			dst[j] = safeDistance(target, sources, j, scale)
		}
	}
}

// safeDistance returns the scaled distance from a target to column j of sources, and squares nothing.
func safeDistance(target []float64, sources dense.Mat, j int, scale float64) (r float64) {
	for d, x := range target {
		r = math.Hypot(r, (x-sources.At(d, j))*scale)
	}
	return r
}

// applyProfile replaces each distance r by scale·k(r).
func applyProfile(name string, r []float64, scale float64) {
	// Beyond this every decaying kernel is 0, and its polynomial factor might not be finite.
	const far = 1e3
	switch name {
	case "exp":
		for j, r0 := range r {
			r[j] = scale * math.Exp(-r0)
		}
	case "gauss":
		for j, r0 := range r {
			r[j] = scale * math.Exp(-r0*r0/2)
		}
	case "matern32":
		for j, r0 := range r {
			s := math.Sqrt(3) * min(r0, far)
			r[j] = scale * (1 + s) * math.Exp(-s)
		}
	case "matern52":
		for j, r0 := range r {
			s := math.Sqrt(5) * min(r0, far)
			r[j] = scale * (1 + s + s*s/3) * math.Exp(-s)
		}
	case "log":
		for j, r0 := range r {
			if r0 != 0 {
				r[j] = -scale * logarithm(r0)
			}
		}
	case "coulomb":
		for j, r0 := range r {
			if r0 != 0 {
				r[j] = scale / r0
			}
		}
	default:
		panic(fmt.Sprintf("kernel: %q has no profile", name))
	}
}

// logarithm is math.Log, which on amd64 is wrong for subnormal numbers.
func logarithm(r float64) float64 {
	if r < 0x1p-1022 {
		return math.Log(r*0x1p64) - 64*math.Ln2
	}
	return math.Log(r)
}
