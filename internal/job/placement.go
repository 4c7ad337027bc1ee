package job

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// ErrClosed reports the use of a matrix or factorisation that was closed.
var ErrClosed = errors.New("the matrix, factorisation or vector is closed")

// Site is somewhere that matrices can live.
type Site interface {
	// Place cuts a tree into pieces. Equal trees are cut alike.
	Place(ctx context.Context, tree *tree.Tree) (Placement, error)
}

// Placement is a tree's pieces at a site.
type Placement interface {
	Pieces() []*tree.Shape
	// Reshaped returns the same cuts, on the same workers, of a tree with the same nodes and other sizes.
	Reshaped(tree *tree.Tree) (Placement, error)
	// Do runs a call on every piece at once. The handle is nil unless the call leaves a value behind.
	Do(ctx context.Context, call Call) (Handle, error)
}

// Handle stands for the values that one call left with the pieces.
type Handle interface {
	Close() error
	// Settle says how a new value can be saved. A cluster then saves those of its operands whose history has grown long.
	Settle(ctx context.Context, saver *Saver)
}

// Saver saves a value, so that a cluster need not remember how it was made.
type Saver struct {
	IsVector bool
	// Numbers is the value's size. Now has it saved at once, since its input may not last.
	Numbers int
	Now     bool
	// Save returns a call with no operands that makes the same value.
	Save func(ctx context.Context) (Call, error)
}

// Call is a job as its caller sees it. Its functions are called from many goroutines, for each piece.
// After a cluster loses a worker they are called again, Input even after the call has returned. So they must keep no context.
type Call struct {
	Request
	Operands []Handle
	// Input may be nil.
	Input  func(piece int) (Input, error)
	Output func(piece int, out Output)
	// Progress may be nil.
	Progress func(stage string, nodes int)
}

// InputOf returns a piece's input.
func (c Call) InputOf(piece int) (Input, error) {
	if c.Input == nil {
		return nil, nil
	}
	return c.Input(piece)
}

// Local is the site that keeps each matrix as one piece in this process.
type Local struct {
	// Threads is the number of cores for each call; all of them if it is 0.
	Threads int
	Memory  budget.Limit
}

// Place implements Site.
func (l Local) Place(_ context.Context, tree *tree.Tree) (Placement, error) {
	return &localPlacement{tree.Whole(), &sync.Pool{New: func() any { return sweep.NewPool(l.Threads, l.Memory) }}}, nil
}

type localPlacement struct {
	whole *tree.Shape
	pools *sync.Pool // keeps scratch memory warm from call to call
}

func (p *localPlacement) Reshaped(tree *tree.Tree) (Placement, error) {
	return &localPlacement{tree.Whole(), p.pools}, nil
}

type localHandle struct{ value atomic.Pointer[Value] }

func (h *localHandle) Close() error {
	h.value.Store(nil)
	return nil
}

func (*localHandle) Settle(context.Context, *Saver) {}

func (p *localPlacement) Pieces() []*tree.Shape { return []*tree.Shape{p.whole} }

func (p *localPlacement) Do(ctx context.Context, call Call) (Handle, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	operands := make([]Value, len(call.Operands))
	for i, h := range call.Operands {
		value := h.(*localHandle).value.Load()
		if value == nil {
			return nil, ErrClosed
		}
		operands[i] = *value
	}
	in, err := call.InputOf(0)
	if err != nil {
		return nil, err
	}
	pool := p.pools.Get().(*sweep.Pool)
	defer p.pools.Put(pool)
	kept, out, err := Execute(&sweep.Run{Ctx: ctx, Pool: pool, Progress: call.Progress}, call.Request, operands, in)
	if err != nil {
		return nil, err
	}
	call.Output(0, out)
	if kept == (Value{}) {
		return nil, nil
	}
	h := new(localHandle)
	h.value.Store(&kept)
	return h, nil
}
