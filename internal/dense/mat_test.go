package dense

import (
	"math"
	"math/rand/v2"
	"testing"
)

func tabulated(rows, cols int, entry func(i, j int) float64) Mat {
	m := New(rows, cols)
	for i := range rows {
		for j := range cols {
			m.Set(i, j, entry(i, j))
		}
	}
	return m
}

func TestMatHelpersOnPackedAndPaddedViews(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, rows := range kernelSizes {
		for _, cols := range kernelSizes {
			a, b, c := uniformMat(rng, rows, cols), uniformMat(rng, rows, cols), uniformMat(rng, cols, rows)
			for name, test := range map[string]struct {
				change func(Mat)
				want   func(i, j int) float64
			}{
				"Zero":         {Mat.Zero, func(int, int) float64 { return 0 }},
				"Scale":        {func(m Mat) { m.Scale(3) }, func(i, j int) float64 { return 3 * a.At(i, j) }},
				"Copy":         {func(m Mat) { Copy(m, b) }, b.At},
				"Copy, padded": {func(m Mat) { Copy(m, guard(rng, b).Mat) }, b.At},
				"CopyT":        {func(m Mat) { CopyT(m, guard(rng, c).Mat) }, func(i, j int) float64 { return c.At(j, i) }},
				"AddScaled":    {func(m Mat) { AddScaled(m, 2, b) }, func(i, j int) float64 { return a.At(i, j) + 2*b.At(i, j) }},
			} {
				packed, padded, want := a.Clone(), guard(rng, a), tabulated(rows, cols, test.want)
				test.change(packed)
				test.change(padded.Mat)
				if !sameBits(packed, want) || !padded.holds(want) {
					t.Errorf("%s is wrong on %d×%d", name, rows, cols)
				}
			}
		}
	}
}

func TestMatViewsShareStorage(t *testing.T) {
	m := Wrap(3, 4, make([]float64, 20))
	m.View(1, 2, 2, 2).Set(1, 1, 5)
	m.RowView(1, 2).Row(0)[1] = 6
	m.ColView(2, 1).Set(0, 0, 7)
	m.Clone().Set(0, 0, 8)
	if !sameBits(m, Wrap(3, 4, []float64{0, 0, 7, 0, 0, 6, 0, 0, 0, 0, 0, 5})) {
		t.Errorf("got %v", m.Data)
	}
	if m.Empty() || !m.RowView(3, 0).Empty() || !m.ColView(4, 0).Empty() || m.ColView(4, 0).Row(2) != nil {
		t.Error("views just past the edge should be empty")
	}
}

func TestFirstNonFiniteIgnoresPadding(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		m := guard(rng, uniformMat(rng, 3, 4))
		m.Set(0, 0, -math.MaxFloat64)
		if _, _, found := m.FirstNonFinite(); found {
			t.Fatal("found one among finite entries")
		}
		m.Set(1, 3, bad)
		m.Set(2, 0, bad)
		if i, j, found := m.FirstNonFinite(); i != 1 || j != 3 || !found {
			t.Errorf("%v: got (%d, %d), %v", bad, i, j, found)
		}
	}
}

func TestFirstNonFiniteInALongColumn(t *testing.T) {
	m := New(10000, 1)
	m.Set(7, 0, math.MaxFloat64)
	for _, at := range []int{9999, 4096, 4095, 0} {
		m.Set(at, 0, math.NaN())
		if i, j, found := m.FirstNonFinite(); i != at || j != 0 || !found {
			t.Errorf("row %d: got (%d, %d), %v", at, i, j, found)
		}
	}
}
