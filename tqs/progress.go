package tqs

import (
	"context"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/job"
)

// TaskProgress has report told how far a whole task has come, such as "build", "factor" or "solve", whatever sweeps
// it is made of. Within a task, done only rises. It is an estimate under 1 until the task has succeeded, and then 1.
// One task calls it from one goroutine at a time.
func TaskProgress(report func(task string, done float64)) Option {
	return option(func(s *job.Settings) { s.TaskProgress = report })
}

// sweepCost returns about how many products with a few vectors take as long as one sweep of a stage.
func sweepCost(stage string) float64 {
	switch stage {
	case "multiply":
		return 1
	case "solve", "check":
		return 2.5
	case "sample rows", "sample columns", "compress upward", "fit products", "factor", "invert":
		return 15
	case "write down": // the whole of a build on a line
		return 25
	default:
		return 6
	}
}

// taskOf returns an operation's task, and what its sweeps cost if it needs no second try. Quick ones have no task.
func taskOf(op job.Op) (name string, usualCost float64) {
	switch op {
	case job.FromEntries:
		return "build", 25
	case job.FromDense:
		return "build", 40
	case job.FromProducts:
		return "build", 110
	case job.FromSparse:
		return "build", 6
	case job.Factor, job.FactorAsItIs, job.Cholesky:
		return "factor", 22
	case job.Mul:
		return "multiply", 1
	case job.Solve:
		return "solve", 3.5
	case job.LeastSquares:
		return "solve", 35
	case job.Compress:
		return "compress", 32
	case job.Sum:
		return "add", 46
	case job.Product:
		return "multiply", 46
	case job.Inverse:
		return "invert", 55
	case job.Exp:
		return "exponential", 500
	case job.Lyapunov, job.Sylvester, job.Riccati, job.Sqrt:
		return "iterate", 2000
	case job.Eigs:
		return "eigenvalues", 100
	case job.Norm2, job.Cond:
		return "estimate", 45
	case job.ComplexLogDet:
		return "determinant", 6
	default:
		return "", 0
	}
}

// usualShare is how far a task has come when it has cost the usual. Further tries share the rest, ever more thinly, since their count is not known.
const usualShare = 0.85

// meter adds up the nodes that the pieces pass, for the user's progress functions.
type meter struct {
	loc       *location
	task      string // empty if there is none to report, or no longer: recovery may repeat a job that has ended
	usualCost float64

	mu     sync.Mutex
	passed map[string]int
	cost   float64
}

// meterKey finds in a context the meter of a task of several jobs.
type meterKey struct{ loc *location }

// metered returns a context under which the location's jobs are one task, and the function that says it has succeeded.
func (loc *location) metered(ctx context.Context, op job.Op) (context.Context, func()) {
	m := loc.newMeter(op)
	return context.WithValue(ctx, meterKey{loc}, m), m.finish
}

// meter returns a job's listener, which may be nil, and the function that says it has succeeded.
func (loc *location) meter(ctx context.Context, op job.Op) (listen func(stage string, nodes int), finish func()) {
	if loc.settings.Progress == nil && loc.settings.TaskProgress == nil {
		return nil, func() {}
	}
	if m, ok := ctx.Value(meterKey{loc}).(*meter); ok {
		return m.add, func() {}
	}
	m := loc.newMeter(op)
	return m.add, m.finish
}

func (loc *location) newMeter(op job.Op) *meter {
	m := &meter{loc: loc, passed: map[string]int{}}
	if loc.settings.TaskProgress != nil {
		m.task, m.usualCost = taskOf(op)
	}
	return m
}

func (m *meter) add(stage string, nodes int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	total := m.loc.tree.Len()
	if m.passed[stage] += nodes; m.loc.settings.Progress != nil {
		m.loc.settings.Progress(stage, (m.passed[stage]-1)%total+1, total)
	}
	if m.task == "" {
		return
	}
	m.cost += sweepCost(stage) * float64(nodes) / float64(total)
	done := usualShare * m.cost / m.usualCost
	if m.cost > m.usualCost {
		done = 1 - (1-usualShare)*m.usualCost/m.cost
	}
	m.loc.settings.TaskProgress(m.task, done)
}

func (m *meter) finish() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.task != "" {
		m.loc.settings.TaskProgress(m.task, 1)
	}
	m.task = ""
}
