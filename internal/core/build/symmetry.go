package build

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// looksSymmetric reports whether Xᵀ·Y is symmetric but for rounding, given the products Y = A·X with some random
// vectors. A build that acts on this still checks its result.
func looksSymmetric(r *sweep.Run, s *tree.Shape, x, y dense.Mat) (bool, error) {
	// An entry of Xᵀ·Y − Yᵀ·X is about ‖A − Aᵀ‖_F, and a column of Y about ‖A‖_F.
	const pairs, rounding = 2, 32 * dense.Eps
	if square, err := r.Everywhere(s, s.HasSquareNodes()); !square {
		return false, err
	}
	norms, err := r.ColumnNorms(s, y)
	for j := 1; j <= pairs && err == nil; j++ {
		var dots [2]float64
		for i, pair := range [...][2]int{{0, j}, {j, 0}} {
			if err == nil {
				dots[i], err = r.Dot(s, x.ColView(pair[0], 1).Clone().Data, y.ColView(pair[1], 1).Clone().Data)
			}
		}
		if !(math.Abs(dots[0]-dots[1]) <= rounding*max(norms[0], norms[j])) {
			return false, err
		}
	}
	return err == nil, err
}

// halvedIf returns a build's result in symmetric form if the input is symmetric.
func halvedIf(r *sweep.Run, symmetric bool, a *form.Piece) (*form.Piece, error) {
	if !symmetric || a.AllNodes == 1 {
		return a, nil
	}
	return compress.Symmetrised(r, a)
}

// halvedNode is halvedIf for a tree of one node, which is exact and must stay so. The smallest would save nothing.
func halvedNode(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	if mirrored, err := form.HasMirroredBlocks(r, a); !mirrored || a.Total[tree.Row] <= form.StripRows {
		return a, err
	}
	return form.Restored(r, a, form.Storage{Symmetric: true})
}

// allowedAsymmetry is the relative one up to which a form whose error was found to be missed counts as symmetric. Each half has its own error.
func allowedAsymmetry(want compress.Accuracy, missed float64) float64 {
	rest, _ := Remaining(want, missed)
	return min(2*checkRoom*missed+compress.AsymmetryNoise, rest.Tol/2)
}

// compressChecked compresses a form whose relative error was found to be missed. It overwrites a, and finds out if it is symmetric.
func compressChecked(r *sweep.Run, a *form.Piece, fitted compress.Target, want compress.Accuracy, missed float64) (*form.Piece, error) {
	rest, _ := Remaining(want, missed)
	fitted.Asymmetry = fitted.Norm * allowedAsymmetry(want, missed)
	return compress.InPlace(r, a, fitted, rest, missed)
}
