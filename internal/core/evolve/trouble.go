package evolve

import (
	"math"
	"sort"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Ailment is a kind of [Trouble].
type Ailment int

// The ailments. The last two are only warnings.
const (
	None Ailment = iota
	// NotFinite is a variable, or something that it needs, that is NaN or infinite.
	NotFinite
	// Stalled is adaptive steps that have become too short to get on, and Stiff those that only stability keeps so short.
	Stalled
	Stiff
	// Strained is a fixed step that is too long for the terms that it does not take implicitly.
	Strained
	// Skipped is a fixed step that holds two switches in time. It has no variable and no place.
	Skipped
)

// Trouble is what has gone wrong with a run, and where. The zero value is none.
type Trouble struct {
	Ailment  Ailment
	Variable int
	// Position is that of a node of the tree, and Offset a row among its own.
	Position, Offset int
	// Time is when it happened, and Step the length of the step.
	Time, Step float64
}

// placeOf finds, among all pieces, the least rank, and the first row of those that give it. A piece with none gives +Inf.
func (m *machine) placeOf(t *Trouble, rank float64, row int) (least float64, err error) {
	key := [3]float64{rank}
	if starts := m.shape.Starts[tree.Row]; !math.IsInf(rank, 1) {
		k := sort.SearchInts(starts, row+1) - 1
		key[1], key[2] = float64(m.shape.Position(k)), float64(row-starts[k])
	}
	for i, leads := 0, true; i < len(key) && err == nil; i++ {
		part := []float64{math.Inf(1)}
		if leads {
			part[0] = key[i]
		}
		err = m.r.AllReduce(m.shape, part, math.Min)
		if leads, key[i] = leads && part[0] == key[i], part[0]; math.IsInf(key[0], 1) {
			return key[0], err
		}
	}
	t.Position, t.Offset = int(key[1]), int(key[2])
	return key[0], err
}

// firstInfinite returns the first watch that is not finite on this piece, or −1.
func firstInfinite(peaks []peak) int {
	for i, p := range peaks {
		if math.IsInf(p.size, 1) {
			return i
		}
	}
	return -1
}

// notFinite names the first term of a program's run that was not finite on any piece, if there is one.
func (m *machine) notFinite(p *program, peaks []peak, time, step float64) (Trouble, error) {
	t, rank, row := Trouble{Ailment: NotFinite, Time: time, Step: step}, math.Inf(1), 0
	if watch := firstInfinite(peaks); watch >= 0 {
		rank, row = float64(watch), peaks[watch].row
	}
	first, err := m.placeOf(&t, rank, row)
	if err != nil || math.IsInf(first, 1) {
		return Trouble{}, err
	}
	t.Variable = p.watched[int(first)]
	return t, nil
}

// worst names the largest of some of a program's outputs, from a run that located its peaks.
func (m *machine) worst(t Trouble, p *program, peaks []peak, outputs tree.Span) (Trouble, error) {
	sizes, err := m.agree(peaks)
	if err != nil {
		return Trouble{}, err
	}
	watch := p.ofOutput[outputs.Lo]
	for _, other := range p.ofOutput[outputs.Lo:outputs.Hi] {
		if sizes[other] > sizes[watch] {
			watch = other
		}
	}
	rank := math.Inf(1)
	if m.rows > 0 && peaks[watch].size == sizes[watch] {
		rank = 0
	}
	t.Variable = p.watched[watch]
	_, err = m.placeOf(&t, rank, peaks[watch].row)
	return t, err
}
