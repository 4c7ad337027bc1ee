package main

import (
	"math"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
)

// The norms are those of the matrices as SciPy reads them, but for the last, which it refuses, from that file's eight entries.
func TestPublicMatrixMarketSamples(t *testing.T) {
	for name, want := range map[string]float64{
		"array_hermitian.mtx":                              83.89278872465738,
		"array_symmetric.mtx":                              83.85702117294652,
		"coordinate_skew_symmetric_row.mtx":                31.622776601683793,
		"matrix_array_real_general.mtx":                    41.32795663954365,
		"matrix_coordinate_complex_hermitian.mtx":          43.80639222761902,
		"matrix_coordinate_integer_general.mtx":            1.7320508075688772,
		"matrix_coordinate_real_general.mtx.gz":            1.7320508075688772,
		"windows_lineendings_nist_ex1_more_freeformat.mtx": 377.5602238385288,
	} {
		if got := newFolder(t).report("norm " + filetest.Real(t, "mtx/"+name))["frobenius"]; math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%s: the norm is %v, want %v", name, got, want)
		}
	}
}

func TestPublicVectorsAndSeries(t *testing.T) {
	f, weekly := newFolder(t), "info --kernel exp --points "+filetest.Real(t, "series/co2_weekly_statsmodels.csv")
	f.text("A.csv", "2.0,0\n0,3\n")
	if got := f.run("mul @A.csv " + filetest.Real(t, "npy/win64python2.npy")); strings.TrimSpace(got) != "2\n3" {
		t.Errorf("the product is %q", got)
	}
	f.wantFailure(2, weekly, "line 8", "--drop-missing")
	if all, filled := f.report(weekly + " --columns date")["rows"], f.report(weekly + " --length 7 --drop-missing --tol 1e-4")["rows"]; all != 2284 || filled != 2225 {
		t.Errorf("%v weeks, of which %v have a value", all, filled)
	}
}
