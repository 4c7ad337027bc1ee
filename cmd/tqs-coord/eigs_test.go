package main

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func (f folder) wantEigenvalues(line string, want ...float64) {
	f.t.Helper()
	var keys struct {
		Eigenvalues []float64
		Residual    *float64
		AnswerError *float64 `json:"answer_error"`
		Warnings    []string
	}
	if err := json.Unmarshal([]byte(f.run(line+" --json")), &keys); err != nil {
		f.t.Fatal(err)
	}
	if !floats.EqualApprox(keys.Eigenvalues, want, 1e-9) || *keys.Residual > 1e-12 || *keys.AnswerError > 1e-9 || keys.Warnings != nil {
		f.t.Errorf("%s: got %v within %g with a residual of %g and %q, want %v", line, keys.Eigenvalues, *keys.AnswerError, *keys.Residual, keys.Warnings, want)
	}
}

func eigsFolder(t *testing.T) folder {
	t.Parallel()
	f := newFolder(t)
	f.text("star.csv", "from,to\nhub,a\nhub,b\nhub,c\n")
	f.text("nodes.csv", "node,capacity\nhub,2\na,2\nb,2\nc,2\n")
	f.array("A.npy", mat.NewDense(2, 2, []float64{2, 1, 1, 2}))
	return f
}

func TestEigsTakesNetworksMatricesAndMasses(t *testing.T) {
	f := eigsFolder(t)
	f.text("named.csv", "node,mass\nc,1\nb,1\na,1\nhub,3\n")
	f.array("M.npy", mat.NewDense(2, 2, []float64{3, 1, 1, 3}))
	f.array("m.npy", mat.NewVecDense(2, []float64{4, 4}))
	f.wantEigenvalues("eigs @star.csv --count 3", 0, 1, 1)
	f.wantEigenvalues("eigs @star.csv --count 2 --near 1 --workers 2", 1, 1)
	f.wantEigenvalues("eigs @star.csv --count 1 --near 1e30", 4)
	f.wantEigenvalues("eigs @star.csv --count 4 --nodes @nodes.csv --mass capacity", 0, 0.5, 0.5, 2)
	f.wantEigenvalues("eigs @star.csv --count 4 --nodes @nodes.csv --mass @named.csv", 0, 1, 1, 2)
	f.wantEigenvalues("eigs @A.npy --count 2 --mass @M.npy", 0.5, 0.75)
	f.wantEigenvalues("eigs @A.npy --count 1 --near -5 --mass @m.npy", 0.25)
	if notes := f.remarks("eigs @star.csv --count 1 --nodes @nodes.csv"); !strings.Contains(notes, "--mass capacity") {
		t.Errorf("the notes are %q", notes)
	}
	if out, notes := f.succeed("eigs @star.csv --count 1 --near 5"); !strings.Contains(out, "mode 1    4\n") || notes != "" {
		t.Errorf("the report is %q, with %q", out, notes)
	}
}

func TestEigsWritesNamedVectors(t *testing.T) {
	f := eigsFolder(t)
	f.run("eigs @star.csv --count 2 -o @x.csv")
	if got := string(f.bytes("x.csv")); !strings.Contains(got, ",mode1,mode2\nhub,0.") {
		t.Errorf("the file is %q", got)
	}
	f.run("eigs @star.csv --count 2 -o @x.npy")
	f.run("eigs @star.csv --count 2 -o @y.npy --workers 2")
	if !bytes.Equal(f.bytes("x.npy"), f.bytes("y.npy")) {
		t.Error("workers wrote other bits")
	}
	f.run("eigs @star.csv --count 1 -o @x.npy")
	f.wantClose("x.npy", mat.NewVecDense(4, []float64{0.5, 0.5, 0.5, 0.5}), 1e-13)
}

func TestEigsRefinesOrWarns(t *testing.T) {
	f := eigsFolder(t)
	points := mat.NewVecDense(300, floats.Span(make([]float64, 300), 0, 9))
	f.array("p.npy", points)
	const line = "eigs --kernel rq(1,1) --points @p.npy --nugget 1e-4 --count 2 --near 0.01"
	if notes := f.remarks(line); strings.Contains(notes, "warning") {
		t.Errorf("with no --tol: %q", notes)
	}
	if notes := f.remarks(line + " --tol 1e-6"); !strings.Contains(notes, "correct digits") {
		t.Errorf("with a coarse --tol: %q", notes)
	}
}

func TestEigsRefusals(t *testing.T) {
	f := eigsFolder(t)
	f.array("U.npy", mat.NewDense(2, 2, []float64{2, 1, 0, 2}))
	f.array("I.npy", mat.NewDense(2, 2, []float64{1, 2, 2, 1}))
	f.array("R.npy", mat.NewDense(2, 3, nil))
	f.text("C.csv", "1,2j\n-2j,1\n")
	f.text("zero.csv", "node,mass\nc,1\nb,0\na,1\nhub,3\n")
	for line, mention := range map[string]string{
		"@A.npy":                               "--count",
		"@A.npy --count 0":                     "from 1 to 2",
		"@A.npy --count 3":                     "from 1 to 2",
		"@A.npy --count 1 --near nan":          "finite",
		"@R.npy --count 1":                     "square",
		"@C.csv --count 1":                     "complex",
		"@U.npy --count 1":                     "U.npy: the matrix is not symmetric",
		"@star.csv --count 1 --directed":       "not symmetric",
		"@A.npy --count 1 --mass @I.npy":       "not positive definite",
		"@A.npy --count 1 --mass @U.npy":       "mass matrix is not symmetric",
		"@A.npy --count 1 --mass capacity":     "no capacities",
		"@A.npy --count 1 --mass @absent.npy":  "absent.npy",
		"@star.csv --count 1 --mass @A.npy":    "A.npy",
		"@star.csv --count 1 --mass @zero.csv": `node "b" is 0`,
	} {
		f.wantFailure(2, "eigs "+line+" -o @x.csv", mention)
	}
}
