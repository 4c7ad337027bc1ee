package sweep

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// taskRun takes a sweep through its tasks with one goroutine for each thread, the caller's among them.
// A goroutine for each task would spend longer growing its stack than a small product takes.
type taskRun struct {
	pass
	tasks   []tree.Task
	waiting []atomic.Int32 // for how many earlier tasks
	left    atomic.Int32
	ready   chan int

	ctx     context.Context
	stop    context.CancelCauseFunc
	running sync.WaitGroup
}

func (sw pass) runTasks() error {
	tasks := sw.shape.Tasks(sw.Pool.Threads())
	if len(tasks) == 1 {
		return sw.runTask(sw.Ctx, tasks[0].Nodes)
	}
	t := &taskRun{pass: sw, tasks: tasks, waiting: make([]atomic.Int32, len(tasks)), ready: make(chan int, len(tasks))}
	t.ctx, t.stop = context.WithCancelCause(sw.Ctx)
	defer t.stop(nil)
	t.left.Store(int32(len(tasks)))
	for i := range tasks {
		earlier, _ := t.order(i)
		t.waiting[i].Store(int32(len(earlier)))
	}
	for i := range tasks {
		if earlier, _ := t.order(i); len(earlier) == 0 {
			t.start(i)
		}
	}
	for range min(sw.Pool.Threads(), len(tasks)) - 1 {
		t.running.Go(t.work)
	}
	t.work()
	t.running.Wait()
	return context.Cause(t.ctx)
}

// order returns the tasks that must come before task i, and those that wait for it.
func (t *taskRun) order(i int) (earlier, later []int) {
	if t.upward {
		return t.tasks[i].Below, t.tasks[i].Above
	}
	return t.tasks[i].Above, t.tasks[i].Below
}

// start awaits a ghost's message on the side, and sends one at once, so that the neighbour can work meanwhile.
func (t *taskRun) start(i int) {
	switch {
	case !t.shape.IsGhost[t.tasks[i].Nodes.Lo]:
		t.ready <- i
	case t.upward && t.box != nil:
		t.running.Go(func() { t.do(i) })
	default:
		t.do(i)
	}
}

func (t *taskRun) work() {
	for {
		select {
		case i, more := <-t.ready:
			if !more {
				return
			}
			t.do(i)
		case <-t.ctx.Done():
			return
		}
	}
}

func (t *taskRun) do(i int) {
	if err := t.runTask(t.ctx, t.tasks[i].Nodes); err != nil {
		t.stop(err)
		return
	}
	_, later := t.order(i)
	for _, j := range later {
		if t.waiting[j].Add(-1) == 0 {
			t.start(j)
		}
	}
	if t.left.Add(-1) == 0 {
		close(t.ready)
	}
}
