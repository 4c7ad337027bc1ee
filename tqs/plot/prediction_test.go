package plot

import (
	"bytes"
	"errors"
	"image/png"
	"math"
	"path/filepath"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestBandsAreMarkedWithDates(t *testing.T) {
	const newYear2020 = 18262
	for days, want := range map[float64]string{3000: "2024", 300: "2020-07", 20: "2020-01-08", 1: "01-01 12:00"} {
		b := Band{Axis: Axis{"when", true}, Value: "level", X: []float64{newYear2020, newYear2020 + days}, Mean: []float64{1, 2}, Deviation: []float64{0, 1}}
		for k := range 50000 { // which must not make the file large
			b.DataX, b.DataY = append(b.DataX, newYear2020+days*float64(k)/50000), append(b.DataY, float64(k%200)/200)
		}
		wantTexts(t, func(path string) error { return b.Save(t.Context(), path) }, want, "when", "level", "mean")
	}
}

func TestMapsHaveTheirFirstRowBelow(t *testing.T) {
	m := Map{X: []float64{0, 1}, Y: []float64{0, 1}, Mean: []float64{1, 0, 0, 0}, Deviation: make([]float64, 4)}
	picture := testkit.Must(png.Decode(bytes.NewReader(drawn(t, "map.png", func(path string) error { return m.Save(t.Context(), path) }))))
	size := picture.Bounds().Size()
	for at, wantHigh := range map[[2]float64]bool{{0.1, 0.7}: true, {0.1, 0.15}: false, {0.45, 0.7}: false} {
		if red, _, blue, _ := picture.At(int(at[0]*float64(size.X)), int(at[1]*float64(size.Y))).RGBA(); red > blue != wantHigh {
			t.Errorf("at %v of the page, red is %d and blue %d", at, red, blue)
		}
	}
}

func TestPredictionsThatCannotBeDrawn(t *testing.T) {
	ctx, path, two := t.Context(), filepath.Join(t.TempDir(), "x.svg"), []float64{0, 1}
	for k, err := range []error{
		Band{}.Save(ctx, path), Band{X: two}.Save(ctx, path), Band{X: []float64{1, 0}, Mean: two, Deviation: two}.Save(ctx, path),
		Band{X: two, Mean: []float64{0, math.NaN()}, Deviation: two}.Save(ctx, path), Map{}.Save(ctx, path), Map{X: two, Y: two}.Save(ctx, path),
	} {
		if !errors.Is(err, tqs.ErrInput) {
			t.Errorf("case %d: got %v", k, err)
		}
	}
}
