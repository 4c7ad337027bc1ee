package network

import (
	"io"
	"path/filepath"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/plot"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// Run describes a simulation. Step and Steps must be set.
type Run struct {
	// Step (--dt) is the length of a time step, and Steps (--steps) their number.
	Step  float64
	Steps int
	// Method (--method) is how a step is taken; see [System.UsualMethod]. Under [tqs.RungeKutta] a step is only the time between rows.
	Method tqs.Method
	// RTol (--rtol) and ATol (--atol) are that method's tolerances, as in [tqs.Equations].
	RTol, ATol float64
	// Solver (--solver) is how each step's system is solved.
	Solver tqs.Solver
	// Start (--x0) is the state at t = 0, or the first variable of equations. Its rows are matched to the nodes by name if they have any.
	// Nil means 0, or what the equations say.
	Start *tqsio.Array
	// Inject and Inputs (--input) add up to u. Inputs is linear between its times, and holds its first and last rows beyond them.
	Inject []Injection
	Inputs *tqsio.Series
	// Hold (--hold) fixes some nodes for the whole run.
	Hold []Hold

	// Probes (--probe) names the nodes to record. Empty means all.
	Probes []string
	// Variables (--record) names those of the equations to record; empty means the first. A row has all the probes of one, and then of the next.
	Variables []string
	// Every (--every) keeps the row for t = 0 and then every so many steps. 0 means 1.
	Every int

	// Record is given each row, and must not keep the values. The rows also go to each of the next three that is set.
	Record func(t float64, probes []float64) error
	// CSV gets a header, and then each row in one call of Write.
	CSV io.Writer
	// Output (-o) is a .npy, .csv or .mtx file, with a column t and one for each probe. It appears whole or not at all.
	Output string
	// Plot (--plot) is a .png or .svg file in which the probes are drawn over time.
	Plot string

	// Checkpoint, if it has a Path, lets a run that was stopped go on to the same bits.
	Checkpoint Checkpoint
	// Progress, if set, is told now and then how many of the steps have been taken.
	Progress func(done, total int)
}

// Checkpoint says how a run keeps its progress on disk. The rows are logged beside it, and reach
// their destinations, from t = 0, only when the run ends. The checkpoint is then removed.
type Checkpoint struct {
	// Path (--checkpoint) names its file. The rows are in a second, with ".rows" after that name.
	Path string
	// Every (--checkpoint-every) is the number of steps between checkpoints. 0 means about a second's worth.
	Every int
	// Resume (--resume) goes on from the checkpoint, if there is one. [Run.Steps] and the destinations may have changed.
	Resume bool
	// Key identifies the problem, so that no run goes on from another's checkpoint. Zero means a digest of the system and the run.
	Key [32]byte
}

// Result is what a finished simulation says of itself.
type Result struct {
	// Cond estimates the condition number of the system that each step solves. It is 0 for equations, and for adaptive steps.
	Cond float64
	// Error estimates the relative error that rounding and the TQS form leave in the last state. The method's own is not part of it.
	// Where Cond is 0 it only adds up the errors of the steps' solves, and says nothing of how the system magnifies them.
	Error float64
	// Solver is the method that was used, and Iterations the total of this call's steps.
	Solver     tqs.FactorMethod
	Iterations int
	// Taken and Rejected count the adaptive steps.
	Taken, Rejected int
}

// check refuses what can be refused before any work. Package tqs checks the step and the method.
func (r Run) check() error {
	switch {
	case r.Steps < 0 || r.Every < 0 || r.Checkpoint.Every < 0:
		return fault.Inputf("the run has Steps %d, Every %d and Checkpoint.Every %d; none may be negative", r.Steps, r.Every, r.Checkpoint.Every)
	case r.Checkpoint.Resume && r.Checkpoint.Path == "":
		return fault.Inputf("the run has Checkpoint.Resume but no Checkpoint.Path; name the file to go on from")
	}
	if kept := r.Checkpoint.Path; kept != "" && (samePath(kept, r.Output) || samePath(kept, r.Plot)) {
		return fault.Inputf("%s is both the checkpoint and an output, and a checkpoint is removed at the end; give each its own name", kept)
	}
	if r.Output != "" {
		if err := tqsio.CheckArrayOutput(r.Output); err != nil {
			return err
		}
	}
	if r.Plot != "" {
		return plot.CheckOutput(r.Plot)
	}
	return nil
}

func samePath(a, b string) bool {
	a, aErr := filepath.Abs(a)
	b, bErr := filepath.Abs(b)
	return aErr == nil && bErr == nil && a == b
}
