package bridge

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"runtime/debug"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// unwatched is how long a call runs before its memory is watched, which spares small ones the cost.
const unwatched = 20 * time.Millisecond

// call is one request under way.
type call struct {
	*server
	ctx     context.Context
	cancel  context.CancelCauseFunc
	request frame
	uses    map[handle]*object
	answers chan frame
	hasTurn bool

	reply   header
	results []*tqsio.Array
	made    *object
}

func (s *server) newCall(ctx context.Context, f frame) *call {
	c := &call{server: s, request: f, uses: s.objects.hold(f.Uses), answers: make(chan frame, 1), reply: header{ID: f.ID, Op: "reply"}}
	c.ctx, c.cancel = context.WithCancelCause(ctx)
	return c
}

func (c *call) run() {
	defer c.cancel(nil)
	body, err := c.compute()
	c.yieldTurn()
	if err = cmp.Or(context.Cause(c.ctx), err); err != nil {
		c.reply.Failure, c.results, body = failureOf(err), nil, nil
	}
	c.reply.Body = body
	c.finish(c)
	c.send(c.reply, c.results...)
}

func (c *call) compute() (_ json.RawMessage, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("a bug in tqs-coord: %v\n%s", p, debug.Stack())
		}
	}()
	operation := operations[c.request.Op]
	if operation == nil {
		return nil, fmt.Errorf("there is no operation %q", c.request.Op)
	}
	if err := cmp.Or(c.request.refusal, c.takeTurn()); err != nil {
		return nil, err
	}
	defer c.watchMemory()()
	return operation(c)
}

// watchMemory stops the call if the process outgrows its limit. A build stops by the brake, and so can say what it needs.
func (c *call) watchMemory() (stop func() bool) {
	ctx, brake := budget.WithBrake(c.ctx)
	c.ctx = ctx
	return time.AfterFunc(unwatched, func() {
		if err := budget.Limit(c.Memory).Watch(ctx, "the call", "allow more memory, or use a smaller problem"); err != nil {
			if !brake.Pull(err) {
				c.cancel(err)
			}
			<-ctx.Done()
			debug.FreeOSMemory()
		}
	}).Stop
}

// takeTurn waits until no other call computes, or this one is cancelled.
func (c *call) takeTurn() error {
	select {
	case c.turn <- struct{}{}:
		c.hasTurn = true
	case <-c.ctx.Done():
	}
	return c.ctx.Err()
}

// yieldTurn takes this call's notes and warnings out of the shared report, and lets another compute.
func (c *call) yieldTurn() {
	if !c.hasTurn {
		return
	}
	c.reply.Notes, c.reply.Warnings = append(c.reply.Notes, c.report.Notes...), append(c.reply.Warnings, c.report.Warnings...)
	c.report, c.hasTurn = tqsio.Report{}, false
	<-c.turn
}

// arrayRef is the place of an array in the request, from 1. 0 is none.
type arrayRef int

// array returns nil for none.
func (c *call) array(r arrayRef) *tqsio.Array {
	if r == 0 {
		return nil
	}
	return c.request.arrays[r-1]
}

// numbers returns the entries of a real array, or nil for none.
func (c *call) numbers(r arrayRef) []float64 {
	if r == 0 {
		return nil
	}
	return c.array(r).Real
}

// give adds an array to the reply, unless there is an error.
func (c *call) give(x *tqsio.Array, err error) (none, error) {
	if err == nil {
		c.results = append(c.results, x)
	}
	return none{}, err
}

// giveNumbers adds a vector to the reply. Unlike JSON, that carries infinity.
func (c *call) giveNumbers(numbers ...float64) {
	c.results = append(c.results, tqsio.NewVector(numbers))
}

// held returns the value of an object that the request uses.
func held[T io.Closer](c *call, h handle) (value T, err error) {
	if o := c.uses[h]; o != nil {
		if value, isT := o.value.(T); isT {
			return value, nil
		}
	}
	return value, fault.Inputf("the object has been closed")
}
