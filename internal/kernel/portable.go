package kernel

import (
	"fmt"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// portable names the set of kernels that has no vector code.
const portable = "portable"

// Beyond far every decaying kernel is 0, and its polynomial factor might not be finite.
const far = 1e3

// rowOfDistances sets dst to the scaled distances from a target to each column of sources.
func rowOfDistances(dst, target []float64, sources dense.Mat, scale float64) {
	if len(target) == 1 {
		for j, y := range sources.Row(0) {
			dst[j] = math.Abs(target[0]-y) * scale
		}
		return
	}
	clear(dst)
	for d, x := range target {
		for j, y := range sources.Row(d) {
			step := (x - y) * scale
			dst[j] += step * step
		}
	}
	for j, squared := range dst {
		dst[j] = math.Sqrt(squared)
		if squared < 1e-290 || squared > 1e290 {
			// The squares left the range, or the points are the same.
			dst[j] = safeDistance(target, sources, j, scale)
		}
	}
}

// safeDistance returns the scaled distance from a target to column j of sources, and squares nothing.
func safeDistance(target []float64, sources dense.Mat, j int, scale float64) (r float64) {
	for d, x := range target {
		r = math.Hypot(r, (x-sources.At(d, j))*scale)
	}
	return r
}

// applyProfile replaces each distance r by scale·k(r).
func applyProfile(name string, r []float64, scale, length float64) {
	switch name {
	case "exp":
		for j, r0 := range r {
			r[j] = scale * math.Exp(-r0)
		}
	case "gauss":
		for j, r0 := range r {
			r[j] = scale * math.Exp(-r0*r0/2)
		}
	case "matern32":
		for j, r0 := range r {
			s := math.Sqrt(3) * min(r0, far)
			r[j] = scale * (1 + s) * math.Exp(-s)
		}
	case "matern52":
		for j, r0 := range r {
			s := math.Sqrt(5) * min(r0, far)
			r[j] = scale * (1 + s + s*s/3) * math.Exp(-s)
		}
	case "log":
		for j, r0 := range r {
			if r0 != 0 {
				r[j] = -scale * logarithm(r0)
			}
		}
	case "coulomb":
		for j, r0 := range r {
			if r0 != 0 {
				r[j] = scale / r0
			}
		}
	case "cauchy":
		for j, r0 := range r {
			if r[j] = 0; r0 != 0 {
				r[j] = scale * (length / r0)
			}
		}
	default:
		panic(fmt.Sprintf("kernel: %q has no profile", name))
	}
}

// logarithm is math.Log, which on amd64 is wrong for subnormal numbers.
func logarithm(r float64) float64 {
	if r < 0x1p-1022 {
		return math.Log(r*0x1p64) - 64*math.Ln2
	}
	return math.Log(r)
}
