package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// modelEntries bounds a model's blocks, of which several must stay in the L1 cache.
const modelEntries = blockEntries / 2

// evaluation works out a model on one block at a time, whose entries lie in one run. Every step treats all entries alike.
type evaluation struct {
	*Matrix
	targets dense.Mat // a row for each
	sources dense.Mat // a column for each
	// gaps are the distances in the points' own units; in one dimension, the signed differences.
	gaps []float64
	// room is a stack of temporaries, of which so many are in use.
	room [][]float64
	used int
}

// temporary returns size numbers, until used is set back.
func (e *evaluation) temporary(size int) []float64 {
	if e.used == len(e.room) {
		e.room = append(e.room, nil)
	}
	if len(e.room[e.used]) < size {
		e.room[e.used] = make([]float64, max(size, modelEntries))
	}
	e.used++
	return e.room[e.used-1][:size]
}

// fillModel takes the sources as columns, with no padding.
func (m *Matrix) fillModel(dst, targets, sources dense.Mat) {
	e, _ := m.evaluations.Get().(*evaluation)
	if e == nil {
		e = &evaluation{Matrix: m}
	}
	height := modelEntries / dst.Cols
	for at := 0; at < dst.Rows; at += height {
		rows := min(height, dst.Rows-at)
		e.used, e.targets = 0, targets.RowView(at, rows)
		e.sources = dense.Wrap(sources.Rows, sources.Cols, e.temporary(sources.Rows*sources.Cols))
		copy(e.sources.Data, sources.Data)
		e.measure()
		entries := e.temporary(len(e.gaps))
		e.evaluate(entries, m.model, m.Scale)
		dense.Copy(dst.RowView(at, rows), dense.Wrap(rows, dst.Cols, entries))
	}
	e.targets = dense.Mat{}
	m.evaluations.Put(e)
}

// measure sets the gaps.
func (e *evaluation) measure() {
	rows, cols, dims := e.targets.Rows, e.sources.Cols, e.sources.Rows
	e.gaps = e.temporary(rows * cols)
	switch {
	case dims == 1:
		e.differences(dense.Wrap(rows, cols, e.gaps), e.targets, e.sources, 1)
	case e.weights == nil:
		e.distances(dense.Wrap(rows, cols, e.gaps), e.targets, e.sources, 1)
	default:
		// Differences are taken before they are weighted. Each entry's then make a point, whose distance from 0 is wanted.
		steps, origin := dense.Wrap(dims, rows*cols, e.temporary(dims*rows*cols)), e.temporary(dims)
		for d, weight := range e.weights {
			e.differences(dense.Wrap(rows, cols, steps.Row(d)), e.targets.ColView(d, 1), e.sources.RowView(d, 1), weight)
		}
		clear(origin)
		e.distances(asRow(e.gaps), asRow(origin), steps, 1)
	}
}

func asRow(numbers []float64) dense.Mat { return dense.Wrap(1, len(numbers), numbers) }

// evaluate sets dst to scale·k.
func (e *evaluation) evaluate(dst []float64, m *model, scale float64) {
	used := e.used
	switch m.kind {
	case constant:
		value := scale * m.value()
		for i := range dst {
			dst[i] = value
		}
	case named:
		e.named(dst, m, scale)
	case sum:
		e.evaluate(dst, m.parts[0], scale)
		next := e.temporary(len(dst))
		for _, term := range m.parts[1:] {
			e.evaluate(next, term, scale)
			floats.Add(dst, next)
		}
	case product:
		e.product(dst, m.parts, scale)
	}
	e.used = used
}

// product puts the constant factors into the scale, where they cost no pass.
func (e *evaluation) product(dst []float64, factors []*model, scale float64) {
	first := 0
	for first < len(factors)-1 && factors[first].kind == constant {
		scale *= factors[first].value()
		first++
	}
	e.evaluate(dst, factors[first], scale)
	next := e.temporary(len(dst))
	for _, factor := range factors[first+1:] {
		e.evaluate(next, factor, 1)
		floats.Mul(dst, next)
	}
}

func (e *evaluation) named(dst []float64, m *model, scale float64) {
	length := m.distance() * e.unit
	switch m.name {
	case "cauchy":
		copy(dst, e.gaps)
		e.profile(m.name, asRow(dst), scale, length)
	case "cos":
		// cos 2θ = 1 − 2·sin²θ
		e.sines(dst, periodOf(m.distance(), e.unit))
		for i, sine := range dst {
			dst[i] = scale * (1 - 2*sine*sine)
		}
	case "periodic":
		e.sines(dst, periodOf(m.distance(), e.unit))
		e.magnitudes(dst, dst, 2/m.number(0))
		e.profile("gauss", asRow(dst), scale, 1)
	case "rq":
		e.magnitudes(dst, e.gaps, 1/length)
		e.rationalQuadratic(dst, m.number(1), scale)
	default:
		e.magnitudes(dst, e.gaps, 1/length)
		e.profile(m.name, asRow(dst), scale, length)
	}
}

// magnitudes sets dst = factor·|from|.
func (e *evaluation) magnitudes(dst, from []float64, factor float64) {
	origin := e.temporary(1)
	origin[0] = 0
	e.distances(asRow(dst), asRow(origin), asRow(from), factor)
}

// sines sets dst = ±sin(π·distance/p).
func (e *evaluation) sines(dst []float64, p period) {
	if e.sources.Rows > 1 {
		for i, gap := range e.gaps {
			dst[i] = math.Sin(math.Pi * p.turns(gap))
		}
		return
	}
	// sin(a − b) = sin a·cos b − cos a·sin b takes a sine for each point only, and never rounds a difference of many periods.
	cols := e.sources.Cols
	sines, cosines := e.temporary(cols), e.temporary(cols)
	for j, y := range e.sources.Row(0) {
		sines[j], cosines[j] = math.Sincos(math.Pi * p.turns(y))
	}
	for i := range e.targets.Rows {
		sine, cosine := math.Sincos(math.Pi * p.turns(e.targets.At(i, 0)))
		row := dst[i*cols:][:cols]
		for j := range row {
			// The conversions forbid fusing, which would spoil the symmetry.
			row[j] = float64(sine*cosines[j]) - float64(cosine*sines[j])
		}
	}
}

// rationalQuadratic replaces each r by scale·exp(−α·log(1 + u)), with u = r²/2α. As α magnifies the
// rounding of v = 1 + u, it takes log(1 + u) = log v + (u − (v − 1))/v.
func (e *evaluation) rationalQuadratic(r []float64, alpha, scale float64) {
	lost, half := e.temporary(len(r)), 0.5/alpha
	for i, r0 := range r {
		u := min(r0*r0*half, math.MaxFloat64)
		r[i] = 1 + u
		lost[i] = alpha * ((u - (r[i] - 1)) / r[i])
	}
	e.profile("log", asRow(r), -alpha, 1)
	floats.Add(r, lost)
	e.profile("exp", asRow(r), scale, 1)
}
