package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

var trials = flag.Int("trials", 20, "problems of each kind in TestRightOrWarnedOrRefused") //nolint:gochecknoglobals // a test flag

// problem is a matrix in a file, as the command's operand and flags, with its exact entries and mass.
type problem struct {
	folder
	draw
	operand string
	a, mass testkit.Precise
}

// question returns a command line, and how far its answer is from the exact one once it has run.
type question func(p problem) (line string, distance func(verdict) float64)

// newProblem writes a matrix of a kind, as dense or as sparse entries, or as a network.
func newProblem(t *testing.T, kind string, seed int) problem {
	r := testkit.NewRand(seed)
	p := problem{folder: newFolder(t), draw: draw{r, 2 + r.IntN(18)}, operand: "@A.npy"}
	if strings.HasSuffix(kind, "network") {
		span, loops, directed := [2]float64{-9, 12}, r.IntN(3), r.IntN(2) == 0
		switch kind {
		case "benign network":
			span = [2]float64{-1, 1}
		case "loop-free network":
			loops = 0
		}
		var edges, nodes string
		edges, nodes, p.a, p.mass = p.network(span[0], span[1], loops, directed)
		p.text("edges.csv", edges)
		p.text("nodes.csv", nodes)
		p.operand = fmt.Sprintf("@edges.csv --nodes @nodes.csv --directed=%t", directed)
		return p
	}
	a := map[string]func() *mat.Dense{
		"benign": p.benign, "scaled": p.scaled, "similar": p.similar, "ill-conditioned": p.illConditioned, "non-normal": p.nonNormal, "chain": p.chain,
	}[kind]()
	p.a = testkit.NewPrecise(a)
	if r.IntN(4) == 0 {
		entries := testkit.Triplets(a)
		text := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", p.n, p.n, len(entries.V))
		for k, v := range entries.V {
			text += fmt.Sprintln(entries.I[k]+1, entries.J[k]+1, v)
		}
		p.text("A.mtx", text)
		p.operand = "@A.mtx"
		return p
	}
	p.array("A.npy", a)
	p.operand += fmt.Sprintf(" --leaf %d", []int{2, 4, 32}[r.IntN(3)])
	return p
}

func (p problem) from(name string, want testkit.Precise) func(verdict) float64 {
	return func(verdict) float64 {
		if strings.HasSuffix(name, ".tqs") {
			p.run("dense @" + name + " -o @X.npy")
			name = "X.npy"
		}
		if want == nil {
			return math.Inf(1)
		}
		return mat.Norm(testkit.Difference(p.read(name), want.Dense()), 2) / max(mat.Norm(want.Dense(), 2), 1e-290)
	}
}

// vector writes a random one, or half the time the image of one, whose solution is far harder to find.
func (p problem) vector(name string, a testkit.Precise) testkit.Precise {
	b := p.Gaussian(len(a), 1)
	if p.IntN(2) == 0 && p.mass == nil {
		b = a.Mul(testkit.NewPrecise(p.Gaussian(len(a[0]), 1))).Dense()
	}
	p.array(name, b.ColView(0))
	return testkit.NewPrecise(b)
}

func askSolve(p problem) (string, func(verdict) float64) {
	line, a := "solve "+p.operand+" @b.npy -o @x.npy", p.a
	if p.IntN(3) == 0 {
		line, a = line+" --transpose", a.T()
	}
	x, _, _ := a.Solve(p.vector("b.npy", a))
	return line, p.from("x.npy", x)
}

func askSolveMatrix(p problem) (string, func(verdict) float64) {
	line, a, b := "solve "+p.operand+" @B.npy -o @X.tqs", p.a, p.Gaussian(p.n, 1+p.IntN(p.n))
	if p.IntN(3) == 0 {
		line, a = line+" --transpose", a.T()
	}
	if p.IntN(2) == 0 && p.mass == nil {
		b = a.Mul(testkit.NewPrecise(b)).Dense()
	}
	p.array("B.npy", b)
	x, _, _ := a.Solve(testkit.NewPrecise(b))
	return line, p.from("X.tqs", x)
}

func askLeastSquares(p problem) (string, func(verdict) float64) {
	a, ridge := p.a[:1+p.IntN(p.n)], float64(p.IntN(3)/2)*p.power(-8, 0)
	if p.IntN(3) > 0 {
		a = p.a.T()[:len(a)].T()
	}
	p.array("A.npy", a.Dense())
	b := p.vector("b.npy", a)
	ridged := func(m testkit.Precise) testkit.Precise {
		return m.Combine(1, ridge, testkit.NewPrecise(testkit.Identity(len(m))))
	}
	x, _, _ := ridged(a.T().Mul(a)).Solve(a.T().Mul(b))
	if len(a) < len(a[0]) {
		if x, _, _ = ridged(a.Mul(a.T())).Solve(b); x != nil {
			x = a.T().Mul(x)
		}
	}
	return fmt.Sprintf("lstsq @A.npy @b.npy -o @x.npy --leaf 4 --ridge %v", ridge), p.from("x.npy", x)
}

func askLogDet(p problem) (string, func(verdict) float64) {
	_, want, sign := p.a.Solve(p.a)
	return "logdet " + p.operand, func(got verdict) float64 {
		return math.Abs(got.LogDet-want)/max(math.Abs(want), 1) + math.Abs(got.Sign-sign)
	}
}

func askInverse(p problem) (string, func(verdict) float64) {
	x, _, _ := p.a.Solve(testkit.NewPrecise(testkit.Identity(p.n)))
	return "inv " + p.operand + " -o @X.tqs", p.from("X.tqs", x)
}

func askExp(p problem) (string, func(verdict) float64) {
	time := p.power(-1, 1)
	if p.mass != nil {
		time = -time
	}
	return fmt.Sprintf("expm %s -o @X.tqs --time %v", p.operand, time), p.from("X.tqs", p.a.Combine(time, 0, p.a).Exp())
}

func askSimulate(p problem) (string, func(verdict) float64) {
	steps, dt, method, a, mass := 1+p.IntN(200), p.power(-3, 0), p.IntN(2), p.a, testkit.NewPrecise(testkit.Identity(p.n))
	if p.mass != nil {
		a, mass, dt = a.Combine(-1, 0, a), p.mass, p.power(-3, 3)
	}
	implicit := dt / float64(1+method)
	step, _, _ := mass.Combine(1, -implicit, a).Solve(mass.Combine(1, dt-implicit, a))
	x := p.vector("x0.npy", mass)
	for range steps {
		x = step.Mul(x)
	}
	line := fmt.Sprintf("simulate %s --x0 @x0.npy --dt %v --steps %d --every %d --method %s -o @x.npy", p.operand, dt, steps, steps, []string{"be", "cn"}[method])
	return line, func(got verdict) float64 {
		p.array("last.npy", p.read("x.npy").Slice(1, 2, 1, 1+p.n).T())
		return p.from("last.npy", x)(got)
	}
}

// verdict is what these tests read of a command's report.
type verdict struct {
	LogDet, Sign float64
	Warnings     []string
}

// Each answer is right to six digits, or warned of, or refused. The kinds that can be answered must be, so refusing does not pass.
func TestRightOrWarnedOrRefused(t *testing.T) {
	for command, c := range map[string]struct {
		ask question
		// answered lists the kinds that must come with no warning nine times in ten; benign ones always must.
		answered, others string
	}{
		"solve":         {askSolve, "scaled,similar,loop-free network", "ill-conditioned,non-normal,chain,network"},
		"solve to .tqs": {askSolveMatrix, "similar", "scaled,chain,ill-conditioned,non-normal,network,loop-free network"},
		"lstsq":         {askLeastSquares, "", "scaled,similar,ill-conditioned,non-normal,chain"},
		"logdet":        {askLogDet, "scaled,similar,chain,loop-free network", "ill-conditioned,non-normal,network"},
		"inv":           {askInverse, "scaled,similar,chain", "ill-conditioned,non-normal,network"},
		"expm":          {askExp, "similar,ill-conditioned,chain", "non-normal,network"},
		"simulate":      {askSimulate, "ill-conditioned,chain,loop-free network", "scaled,similar,non-normal,network"},
	} {
		kinds := map[string]int{"benign": 0}
		if command != "lstsq" {
			kinds["benign network"] = 0
		}
		for list, allowed := range map[string]int{c.answered: *trials / 10, c.others: *trials} {
			for _, kind := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' }) {
				kinds[kind] = allowed
			}
		}
		for kind, allowed := range kinds {
			t.Run(command+"/"+kind, func(t *testing.T) {
				t.Parallel()
				if warned, refused := tryKind(t, c.ask, kind); warned+refused > allowed {
					t.Errorf("%d warnings and %d refusals in %d problems", warned, refused, *trials)
				}
			})
		}
	}
}

func tryKind(t *testing.T, ask question, kind string) (warned, refused int) {
	needless := 0
	for seed := range *trials {
		p := newProblem(t, kind, seed)
		line, distance := ask(p)
		var got verdict
		code, stdout, stderr := p.try(line + " --json")
		if code == 3 || (code == 2 && strings.Contains(stderr, "overflows")) {
			refused++
			continue
		}
		if code != 0 || json.Unmarshal([]byte(stdout), &got) != nil {
			t.Fatalf("seed %d: %s: exit %d: %s", seed, line, code, stderr)
		}
		switch off := distance(got); {
		case len(got.Warnings) > 0:
			if warned++; off < 1e-9 {
				needless++
			}
		case !(off <= 1e-6):
			t.Errorf("seed %d: %s is off by %.1e, with no warning: %s", seed, line, off, stdout)
		}
	}
	t.Logf("%d warned, %d of them right to nine digits; %d refused", warned, needless, refused)
	return warned, refused
}
