package coordinator

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
)

// releaseTimeout bounds how long freeing a value waits for a worker, which frees it with the session in any case.
const releaseTimeout = 3 * time.Second

// value is what one job left on the workers, with the recipe by which to make it again.
// The rules give the same bits wherever they run, so any worker can stand in for a lost one.
type value struct {
	id        uint64
	placement *placement
	recipe    atomic.Pointer[recipe]

	mu      sync.Mutex
	history history
	// holders lists, by piece, who has it; touched, who may have some of it from an attempt that failed.
	holders [][]*member
	touched []*member
	// users counts the open handles and the running jobs that need the value. At 0 the workers drop it.
	users int
}

// recipe is a job that can be done again. It never changes once the job is done.
type recipe struct {
	call     job.Call
	operands []*value
	// figures are what the job gave, unless it loads a value that was saved.
	figures job.Figures
	isSaved bool
	// bytes went to the workers and back, in so much time.
	bytes int64
	time  time.Duration
}

func (v *value) pin() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.users++
}

// unpin holds the lock while the workers drop the value, so that it is not made again meanwhile.
func (v *value) unpin() {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.users--; v.users > 0 {
		return
	}
	c := v.placement.cluster
	var released sync.WaitGroup
	for _, m := range v.touched {
		// A worker that cannot be told drops the value when its session ends.
		released.Go(func() {
			ctx, cancel := awake.WithTimeout(m.alive, releaseTimeout)
			defer cancel()
			if s, err := wire.Open(ctx, c.client, m.Address, wire.Hello{Kind: wire.KindRelease, Session: m.session, Job: v.id}); err == nil {
				_ = s.Finish()
			}
		})
	}
	released.Wait()
	clear(v.holders)
	v.touched = nil
}

// missing returns the pieces that the given members, by piece, do not have.
func (v *value) missing(at []*member) (pieces []int) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for piece, m := range at {
		if !slices.Contains(v.holders[piece], m) {
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// note records that a member was asked for a piece, or with done, that it has it.
func (v *value) note(piece int, m *member, done bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !slices.Contains(v.touched, m) {
		v.touched = append(v.touched, m)
	}
	if done && !slices.Contains(v.holders[piece], m) {
		v.holders[piece] = append(v.holders[piece], m)
	}
}

// restore makes sure that the members, by piece, have the values, which are pinned. It redoes only the jobs that
// those values came from and that are missing there, oldest first, and frees each closed one after its last use.
func restore(ctx context.Context, values []*value, at []*member) error {
	recipes := map[*value]*recipe{}
	for queue := slices.Clone(values); len(queue) > 0; queue = queue[1:] {
		if v := queue[0]; recipes[v] == nil && len(v.missing(at)) > 0 {
			recipes[v] = v.recipe.Load()
			for _, operand := range recipes[v].operands {
				operand.pin()
				queue = append(queue, operand)
			}
		}
	}
	var err error
	for _, v := range slices.SortedFunc(maps.Keys(recipes), func(a, b *value) int { return cmp.Compare(a.id, b.id) }) {
		if err == nil {
			err = v.redo(ctx, recipes[v], at)
		}
		for _, operand := range recipes[v].operands {
			operand.unpin()
		}
	}
	return err
}

// redo runs the value's job again: on the pieces that lack it if they need no neighbour, and otherwise on all.
func (v *value) redo(ctx context.Context, made *recipe, at []*member) error {
	pieces := v.placement.allPieces()
	if made.call.Op.IsLocal() {
		pieces = v.missing(at)
	}
	var differs atomic.Bool
	call := made.call
	call.Output = func(_ int, out job.Output) {
		if out.Figures != made.figures && !made.isSaved {
			differs.Store(true)
		}
	}
	_, err := v.placement.attempt(ctx, &task{Call: call, result: v, operands: made.operands}, at, pieces)
	if err == nil && differs.Load() {
		v.mu.Lock()
		clear(v.holders)
		v.mu.Unlock()
		return errors.New("a lost worker's part came out differently when it was computed again: " +
			"its input has changed, or the workers have different kinds of CPU; run the job again")
	}
	return err
}

// handle is a user's hold on a value.
type handle struct {
	value  *value
	closed atomic.Bool
}

// Close implements job.Handle.
func (h *handle) Close() error {
	if !h.closed.Swap(true) {
		h.value.changeHistory(func(h *history) { h.saver = nil })
		h.value.unpin()
	}
	return nil
}
