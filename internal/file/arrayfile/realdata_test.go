package arrayfile

import (
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func readReal(t *testing.T, name string, opts text.Options) (*array.Array, error) {
	t.Helper()
	return Read(t.Context(), filetest.Real(t, name), opts)
}

func TestRealFiles(t *testing.T) {
	for _, c := range []struct {
		name             string
		rows, cols, i, j int
		want             complex128
	}{
		{"mtx/1138_bus.mtx", 1138, 1138, 0, 4, -9.017133},
		{"mtx/olm1000.mtx", 1000, 1000, 1, 0, 0.5},
		{"mtx/array_hermitian.mtx", 3, 3, 1, 2, 44 - 1i},
		{"mtx/array_symmetric.mtx", 3, 3, 0, 2, 33},
		{"mtx/coordinate_skew_symmetric_row.mtx", 3, 3, 1, 2, -20},
		{"mtx/matrix_array_real_general.mtx", 3, 2, 0, 1, 11},
		{"mtx/matrix_coordinate_complex_hermitian.mtx", 3, 3, 0, 2, 10 - 1i},
		{"mtx/matrix_coordinate_integer_general.mtx", 3, 3, 2, 2, 1},
		{"mtx/matrix_coordinate_real_general.mtx.gz", 3, 3, 2, 2, 1},
		{"mtx/windows_lineendings_nist_ex1_more_freeformat.mtx", 5, 5, 3, 4, 33.32},
		{"feeder/case1197_ybus.mtx", 1196, 1196, 0, 0, 4.621729108171037e+01 - 1.464527966215112e+02i},
		{"feeder/case1197_loads.csv", 1196, 3, 2, 0, 4},
		{"newick/mammalHR.csv", 49, 2, 0, 1, 115.6},
		{"rivers/rapid_connect.csv", 4168, 6, 3, 4, 70963},
		{"rivers/rapid_k.csv", 4168, 1, 0, 0, 8265.950531429184},
		{"npy/win64python2.npy", 2, 1, 1, 0, 1},
	} {
		a, err := readReal(t, c.name, text.Options{})
		must(t, err)
		must(t, a.Densify(0))
		got := complex(a.Dense[c.i*a.Cols+c.j], 0)
		if a.Imag != nil {
			got += complex(0, a.Imag[c.i*a.Cols+c.j])
		}
		if a.Rows != c.rows || a.Cols != c.cols || got != c.want {
			t.Errorf("%s: got %d×%d with %v, want %d×%d with %v", c.name, a.Rows, a.Cols, got, c.rows, c.cols, c.want)
		}
	}
}

func TestRealFilesRefused(t *testing.T) {
	for name, want := range map[string]string{
		"npy/py2-objarr.npy":                "Python objects, not numbers",
		"series/co2_weekly_statsmodels.csv": "line 8, column 2…empty",
	} {
		_, err := readReal(t, name, text.Options{})
		filetest.WantRefusal(t, name, err, want)
	}
}

func TestRealDates(t *testing.T) {
	for name, want := range map[string]struct {
		rows, dropped int
		opts          text.Options
		first         float64
	}{
		"series/co2-ppm-daily.csv":          {18304, 0, text.Options{Dates: true, Columns: []string{"date"}}, -4295},
		"series/co2_weekly_statsmodels.csv": {2225, 59, text.Options{Dates: true, DropMissing: true}, -4296},
	} {
		a, err := readReal(t, name, want.opts)
		must(t, err)
		if a.Rows != want.rows || a.Dropped != want.dropped || a.Dense[0] != want.first {
			t.Errorf("%s: got %d rows from day %v, and %d dropped", name, a.Rows, a.Dense[0], a.Dropped)
		}
	}
}
