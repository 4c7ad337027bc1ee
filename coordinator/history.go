package coordinator

import (
	"context"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// A value is made again from its recipe, and so from those of all that it came from. Where that history has grown long,
// the value is saved, and its recipe becomes to load it.

const (
	// recipeBytes is about what a recipe takes here without its input. A vector's input is in a file, which counts as fileBytes.
	recipeBytes, fileBytes = 1 << 10, 1 << 16
	// fewestJobs spares a short program any saving.
	fewestJobs = 4
)

// patience is how long a history may grow.
type patience struct {
	// It may hold so many bytes, or so many times the size of its matrix.
	bytes, sizes float64
	// A matrix's may take so many seconds, or as long as saving it at so many bytes a second.
	seconds, rate float64
}

// usualPatience keeps recovery to about a second. A real save is several times quicker than its rate, so saves cost little.
func usualPatience() patience { return patience{bytes: 16 << 20, sizes: 4, seconds: 1, rate: 20e6} }

// burden is what one job, or a chain of them, costs to keep and to do again.
type burden struct {
	jobs  int
	bytes int64
	time  time.Duration
}

func (b burden) plus(other burden) burden {
	return burden{b.jobs + other.jobs, b.bytes + other.bytes, b.time + other.time}
}

func (b burden) orMore(other burden) burden {
	return burden{max(b.jobs, other.jobs), max(b.bytes, other.bytes), max(b.time, other.time)}
}

// endsAt reports whether a history is due to be cut. That of a vector is cut only for its memory, so that a loop does not send it here.
func (p patience) endsAt(b burden, s *job.Saver) bool {
	size := float64(s.Numbers * raw.Size)
	if s.IsVector {
		return b.jobs >= fewestJobs && float64(b.bytes) > p.bytes
	}
	return b.jobs >= fewestJobs && (float64(b.bytes) > max(p.bytes, p.sizes*size) || b.time.Seconds() > max(p.seconds, size/p.rate))
}

// history is a value's, through operands of its own kind. Other operands, such as the matrix of a loop of products, do not pile up.
type history struct {
	saver *job.Saver // nil once it is closed, or if it cannot be saved
	// chain is the longest line of jobs that led to the value. An input that it came straight from counts as unclaimed, for the first result to take.
	chain     burden
	unclaimed int64
}

// Settle implements job.Handle. It saves the operands, not the value: one that is used again and again is then saved once.
func (h *handle) Settle(ctx context.Context, saver *job.Saver) {
	v := h.value
	made := v.recipe.Load()
	own := burden{1, made.bytes, made.time}
	if saver.IsVector {
		own.bytes = min(own.bytes, fileBytes)
	}
	own.bytes += recipeBytes
	var kin []*value
	for _, operand := range made.operands {
		if past := operand.past(); past.saver != nil && past.saver.IsVector == saver.IsVector {
			kin, own.bytes = append(kin, operand), own.bytes+operand.claim()
		}
	}
	patience := v.placement.cluster.patience
	due := patience.endsAt(longestChain(kin).plus(own), saver)
	for _, operand := range kin {
		if past := operand.past(); due && past.saver != nil && patience.endsAt(past.chain.plus(past.chain), past.saver) {
			operand.save(ctx, past.saver)
		}
	}
	settled := history{saver: saver, chain: longestChain(kin).plus(own)}
	if len(made.operands) == 0 {
		settled.chain, settled.unclaimed = burden{}, own.bytes
	}
	v.changeHistory(func(h *history) { *h = settled })
	if saver.Now {
		v.save(ctx, saver)
	}
}

func longestChain(values []*value) (longest burden) {
	for _, v := range values {
		longest = longest.orMore(v.past().chain)
	}
	return longest
}

func (v *value) changeHistory(change func(*history)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	change(&v.history)
}

func (v *value) past() (past history) {
	v.changeHistory(func(h *history) { past = *h })
	return past
}

func (v *value) claim() (bytes int64) {
	v.changeHistory(func(h *history) { bytes, h.unclaimed = h.unclaimed, 0 })
	return bytes
}

// save replaces the recipe. If it fails the old one still serves, and the next try comes after as long a history again.
func (v *value) save(ctx context.Context, saver *job.Saver) {
	call, err := saver.Save(ctx)
	if err == nil {
		v.recipe.Store(&recipe{call: call, isSaved: true})
	} else if ctx.Err() == nil {
		v.placement.cluster.config.Logger.Warn("could not save a result for recovery: " + err.Error())
	}
	v.changeHistory(func(h *history) { h.chain, h.unclaimed = burden{}, 0 })
}
