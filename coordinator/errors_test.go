package coordinator

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/worker"
)

func errorOf[T any](_ T, err error) error { return err }

// wantType finds an E by errors.As, under one more wrapping too, and with bare set by a type assertion.
func wantType[E error](t *testing.T, err error, bare bool, mention string) E {
	t.Helper()
	var found E
	if !errors.As(fmt.Errorf("outer: %w", err), &found) || !strings.Contains(err.Error(), mention) || !strings.HasSuffix(err.Error(), found.Error()) {
		t.Fatalf("got %T %v, want a %T that mentions %q", err, err, found, mention)
	}
	if _, ok := err.(E); ok != bare { //nolint:errorlint // released programs may do this
		t.Errorf("a type assertion on %T %q gives %v", err, err, ok)
	}
	return found
}

func TestNumericalErrorsHaveTheirPublicTypes(t *testing.T) {
	ctx := t.Context()
	for _, place := range []tqs.Option{tqs.Threads(1), embedded(t, 2).Place()} {
		short := wantType[*tqs.ToleranceError](t, errorOf(tqs.FromDense(ctx, testkit.Cauchy(100, 100), nil, place, tqs.MaxRank(2))), true, "ranks above 2")
		if short.Tol != tqs.DefaultTol || short.Reached <= short.Tol || short.MaxRank != 2 {
			t.Errorf("got %+v", *short)
		}
		entries := testkit.Complex(testkit.Cauchy(100, 100), testkit.Identity(100))
		_ = wantType[*tqs.ToleranceError](t, errorOf(tqs.FromCDense(ctx, entries, nil, place, tqs.MaxRank(2))), true, "ranks above 2")

		zero, b := must(tqs.FromDense(ctx, mat.NewDense(100, 100, nil), nil, place)), testkit.NewRand(0).Gaussian(100, 1)
		for _, err := range []error{errorOf(zero.Factor(ctx)), errorOf(zero.Inverse(ctx)), errorOf(zero.LeastSquares(ctx, b, 0))} {
			if singular := wantType[*tqs.SingularError](t, err, true, "the matrix"); singular.Cond < 1e14 {
				t.Errorf("got %+v", *singular)
			}
			if _, ok := errors.AsType[*tqs.ToleranceError](err); ok {
				t.Errorf("%v passes for another type", err)
			}
		}
	}
}

// vast claims a size that no machine holds.
type vast struct{ mat.Matrix }

func (vast) Dims() (rows, cols int) { return 1 << 24, 1 << 24 }

func TestMemoryErrorsHaveTheirPublicType(t *testing.T) {
	const n = 100_000
	ctx, little, path := t.Context(), tqs.Memory(1<<20), filepath.Join(t.TempDir(), "A.tqs")
	zeros := &tqs.Triplets{Rows: n, Cols: n}
	pair, block := must(tqs.SSS(2, 2, 1)), must(tqs.SSS(1000, 1000, 1000))
	tall := must(tqs.FromSparse(ctx, &tqs.Triplets{Rows: n}, must(tqs.SSS(n, 0, n))))
	var stream bytes.Buffer
	long := must(tqs.FromSparse(ctx, zeros, must(tqs.SSS(n, n, 1))))
	must(0, errors.Join(long.Save(ctx, path), long.SaveTo(ctx, &stream)))
	cluster := must(Embed(ctx, 1, worker.Config{Memory: 1 << 20}))
	defer func() { must(0, cluster.Close()) }()

	for name, c := range map[string]struct {
		err  error
		bare bool
	}{
		"a job":          {errorOf(tqs.FromDense(ctx, testkit.Identity(1000), block, little)), true},
		"a dense copy":   {errorOf(tqs.FromDense(ctx, vast{}, nil)), true},
		"a result":       {errorOf(tall.Mul(ctx, noRows{})), true},
		"a preset tree":  {errorOf(tqs.SSS(1<<40, 1<<40, 1)), true},
		"a fitted tree":  {errorOf(pair.Fit(2, 1<<40)), true},
		"a graph's tree": {errorOf(tqs.GraphTreeContext(ctx, zeros, little)), true},
		"sparse rows":    {errorOf(tqs.FromSparse(ctx, &tqs.Triplets{Rows: 10 * n, Cols: n}, nil, little)), true},
		"spinners": {errorOf(tqs.FromSpinners(ctx, must(tqs.SSS(3, 3, 1)),
			func(int, int) int { return 1 << 20 }, func(int, int, int) mat.Matrix { return nil })), true},
		"a file":   {errorOf(tqs.Load(ctx, path, little)), false},
		"a stream": {errorOf(tqs.LoadFrom(ctx, &stream, little)), false},
		"a worker": {errorOf(tqs.FromDense(ctx, testkit.Identity(1000), block, cluster.Place())), false},
	} {
		t.Run(name, func(t *testing.T) {
			if refusal := wantType[*tqs.MemoryError](t, c.err, c.bare, "of memory"); refusal.Need <= refusal.Limit || refusal.What == "" {
				t.Errorf("got %+v", *refusal)
			}
		})
	}
}

// noRows is an operand that takes no memory, however many columns it has.
type noRows struct{ mat.Matrix }

func (noRows) Dims() (rows, cols int) { return 0, 1 << 30 }
