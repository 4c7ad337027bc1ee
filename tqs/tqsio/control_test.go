package tqsio_test

import (
	"errors"
	"math"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func TestMatrixEquationsRefuseNilAndClosedOperands(t *testing.T) {
	ctx := t.Context()
	network := testkit.Must(tqsio.Open(ctx, "../../examples/data/mains.csv", tqsio.Options{}))
	a, q := testkit.Must(network.OpenBeside(ctx, "-2", tqsio.Options{})), testkit.Must(network.OpenBeside(ctx, "8", tqsio.Options{}))
	if x := testkit.Must(a.Lyapunov(ctx, q)).X.Real().At(3, 3); math.Abs(x-2) > 1e-12 {
		t.Errorf("−4·x + 8 = 0 gives %v", x)
	}
	testkit.Must(0, q.Close())
	for bad, want := range map[*tqsio.Matrix]error{nil: tqs.ErrInput, q: tqs.ErrClosed} {
		_, lyapunov := a.Lyapunov(ctx, bad)
		_, riccati := a.Riccati(ctx, a, bad)
		_, root := bad.Sqrt(ctx)
		for _, err := range []error{lyapunov, riccati, root} {
			if !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	}
}
