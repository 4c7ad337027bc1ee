package evolve

import (
	"math"
	"slices"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

const (
	// chunk is how many rows take each instruction at a time. A dozen registers of it stay in the fastest cache.
	chunk = 512
	// instructionsPerNumber turns a pass's length into the work by which threads are shared out.
	instructionsPerNumber = 8
)

// peak is the largest size of a watched term, +Inf if it is not finite, and the first row that has it, if that was looked for.
type peak struct {
	size float64
	row  int
}

// machine runs a model's programs, one at a time, and keeps their memory.
type machine struct {
	*Model
	r       *sweep.Run
	kernels elementwise.Kernels
	// locates says that every peak needs its row, and not only one that is not finite.
	locates bool
	// vectors are by storage, but for the registers, which each thread has in its frame.
	vectors [storages][][]float64
	scalars []float64
	spare   [][]float64
	rooms   [expr.Couplings]*room
	tally   Tally

	mu     sync.Mutex
	frames []*frame
	peaks  []peak
}

// frame is a thread's view of one chunk.
type frame struct {
	views     [storages][][]float64
	registers []float64
	peaks     []peak
}

// vector returns an uninitialised vector, with room after it for a number at each node.
func (m *machine) vector() []float64 {
	if last := len(m.spare) - 1; last >= 0 {
		v := m.spare[last]
		m.spare = m.spare[:last]
		return v
	}
	return m.r.NewMat(max(m.rows, m.shape.Len())+1, 1).Data[:m.rows]
}

func (m *machine) newVectors(count int) (vectors [][]float64) {
	for range count {
		vectors = append(vectors, m.vector())
	}
	return vectors
}

func (m *machine) release(vectors ...[]float64) { m.spare = append(m.spare, vectors...) }

// run writes the kept outputs, which must not be among the fields, and returns this piece's peaks. They last until the next run.
func (m *machine) run(p *program, scalars []float64, fields, outputs [][]float64) ([]peak, error) {
	m.bind(p, scalars, fields, outputs)
	m.peaks = append(m.peaks[:0], make([]peak, len(p.watched))...)
	for _, s := range p.stages {
		if len(s.code) > 0 {
			m.r.EachRange(m.rows, m.rows*len(s.code)/instructionsPerNumber, func(rows tree.Span) { m.pass(p, s.code, rows) })
		}
		for _, e := range s.exchanges {
			if err := m.exchange(e); err != nil {
				return nil, err
			}
		}
	}
	return m.peaks, m.r.Ctx.Err()
}

func (m *machine) bind(p *program, scalars []float64, fields, outputs [][]float64) {
	m.scalars = slices.Grow(m.scalars[:0], len(p.scalars))[:len(p.scalars)]
	m.vectors[inScalar], m.vectors[inInput], m.vectors[inOutput] = m.vectors[inScalar][:0], m.vectors[inInput][:0], outputs
	for i, id := range p.scalars {
		switch t, args := m.system.At(id), p.scalarArgs[i]; t.Kind {
		case expr.Number:
			m.scalars[i] = t.Value()
		case expr.Scalar:
			m.scalars[i] = scalars[t.Index]
		default:
			m.scalars[i] = t.Op.Of(m.scalars[args[0]], m.scalars[args[1]], m.scalars[args[2]])
		}
		m.vectors[inScalar] = append(m.vectors[inScalar], m.scalars[i:i+1])
	}
	for _, id := range p.inputs {
		if t := m.system.At(id); t.Kind == expr.Field {
			m.vectors[inInput] = append(m.vectors[inInput], fields[t.Index])
		} else {
			m.vectors[inInput] = append(m.vectors[inInput], m.constants[id])
		}
	}
	m.vectors[inTemporary] = append(m.vectors[inTemporary], m.newVectors(p.sizes[inTemporary]-len(m.vectors[inTemporary]))...)
}

// pass runs some code on some rows, on one thread.
func (m *machine) pass(p *program, code []instruction, rows tree.Span) {
	f := m.borrowFrame(p)
	defer m.returnFrame(f)
	views := &f.views
	for lo := rows.Lo; lo < rows.Hi; lo += chunk {
		hi := min(lo+chunk, rows.Hi)
		for i := range views[inRegister] {
			views[inRegister][i] = f.registers[i*chunk:][:hi-lo]
		}
		for in := inTemporary; in <= inInput; in++ {
			for i, v := range m.vectors[in][:min(p.sizes[in], len(m.vectors[in]))] {
				if v != nil {
					views[in][i] = v[lo:hi]
				}
			}
		}
		for i := range code {
			step := &code[i]
			a := views[step.args[0].in][step.args[0].index]
			if step.watch < 0 {
				m.kernels.Apply(step.op, views[step.result.in][step.result.index], a, views[step.args[1].in][step.args[1].index], views[step.args[2].in][step.args[2].index])
			} else if size := m.kernels.Largest(a); size > f.peaks[step.watch].size {
				f.peaks[step.watch] = peak{size, lo + m.locate(a, size)}
			}
		}
	}
}

func (m *machine) locate(x []float64, size float64) int {
	if !m.locates && !math.IsInf(size, 0) {
		return 0
	}
	return slices.IndexFunc(x, func(v float64) bool { return math.Abs(v) == size || !dense.Finite(v) })
}

func (m *machine) borrowFrame(p *program) *frame {
	f := new(frame)
	m.mu.Lock()
	if last := len(m.frames) - 1; last >= 0 {
		f, m.frames = m.frames[last], m.frames[:last]
	}
	m.mu.Unlock()
	for in := range inScalar {
		f.views[in] = slices.Grow(f.views[in][:0], p.sizes[in])[:p.sizes[in]]
	}
	if f.views[inScalar] = m.vectors[inScalar]; len(f.registers) < chunk*p.sizes[inRegister] {
		// A size of its own class, which starts on a cache line.
		f.registers = make([]float64, chunk*p.sizes[inRegister])
	}
	f.peaks = append(f.peaks[:0], make([]peak, len(p.watched))...)
	return f
}

func (m *machine) returnFrame(f *frame) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for i, found := range f.peaks {
		if known := m.peaks[i]; found.size > known.size || found.size == known.size && found.row < known.row {
			m.peaks[i] = found
		}
	}
	m.frames = append(m.frames, f)
}

func (m *machine) exchange(e exchange) error {
	at := func(p place) []float64 { return m.vectors[p.in][p.index] }
	t := m.system.At(e.terms[0])
	if m.rooms[t.Index] == nil {
		m.rooms[t.Index] = &room{coupling: m.couplings[t.Index]}
	}
	room := m.rooms[t.Index]
	if t.Kind == expr.Solve {
		return room.solve(m, m.factored[e.terms[0]], shifted{x: at(e.results[0]), d: at(e.args[0]), b: at(e.args[1]), guess: at(e.args[2])})
	}
	var xs, ys [][]float64
	for i := range e.terms {
		xs, ys = append(xs, at(e.args[i])), append(ys, at(e.results[i]))
	}
	return room.multiply(m.r, ys, xs)
}

// agree returns the sizes of some peaks over all pieces.
func (m *machine) agree(peaks []peak) ([]float64, error) {
	sizes := make([]float64, len(peaks))
	for i, p := range peaks {
		sizes[i] = p.size
	}
	return sizes, m.r.AllReduce(m.shape, sizes, math.Max)
}
