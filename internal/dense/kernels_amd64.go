//go:build !noasm

package dense

import "golang.org/x/sys/cpu"

//go:generate go run -C asmgen .

func bestKernels() kernelSet {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return portable
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL && x.HasBMI2:
		return avx512
	default:
		return avx2
	}
}

func (s kernelSet) strip(p *product) {
	switch s {
	case avx512:
		stripAVX512(p)
	case avx2:
		stripAVX2(p)
	default:
		stripGo(p)
	}
}

func (s kernelSet) dots(p *product) {
	switch s {
	case avx512:
		dotsAVX512(p)
	case avx2:
		dotsAVX2(p)
	default:
		dotsGo(p)
	}
}

func (s kernelSet) sweepRows(sw *sweep) {
	switch s {
	case avx512:
		sweepRowsAVX512(sw)
	case avx2:
		sweepRowsAVX2(sw)
	default:
		sweepRowsGo(sw)
	}
}

func (s kernelSet) substitute(t *triangle) {
	switch s {
	case avx512:
		substituteAVX512(t)
	case avx2:
		substituteAVX2(t)
	default:
		substituteGo(t)
	}
}

func (s kernelSet) copyRows(t *transfer) {
	switch s {
	case avx512:
		copyRowsAVX512(t)
	case avx2:
		copyRowsAVX2(t)
	default:
		copyRowsGo(t)
	}
}

func (s kernelSet) copyPadded(t *transfer) {
	switch s {
	case avx512:
		copyPaddedAVX512(t)
	case avx2:
		copyPaddedAVX2(t)
	default:
		copyRowsGo(t)
	}
}

// sweepColumns has no portable twin: without vectors, rows serve as well.
func (s kernelSet) sweepColumns(sw *sweep) {
	if s == avx512 {
		sweepColumnsAVX512(sw)
	} else {
		sweepColumnsAVX2(sw)
	}
}

func (s kernelSet) copyTransposed(t *transfer) {
	if s >= avx2 && t.rows >= 4 && t.cols >= 4 {
		copyTransposedAVX2(t)
	} else {
		copyTransposedGo(t)
	}
}

func (s kernelSet) sumSquares(x []float64) float64 {
	switch s {
	case avx512:
		return sumSquaresAVX512(x)
	case avx2:
		return sumSquaresAVX2(x)
	default:
		return dotGo(x, x)
	}
}

func (s kernelSet) scale(x []float64, alpha float64) {
	switch s {
	case avx512:
		scaleAVX512(x, alpha)
	case avx2:
		scaleAVX2(x, alpha)
	default:
		scaleGo(x, alpha)
	}
}

func (s kernelSet) reflectRows(r *reflection) {
	switch s {
	case avx512:
		reflectRowsAVX512(r)
	case avx2:
		reflectRowsAVX2(r)
	default:
		reflectRowsGo(r)
	}
}

func (s kernelSet) rotatePairs(r *rotations) {
	switch s {
	case avx512:
		rotatePairsAVX512(r)
	case avx2:
		rotatePairsAVX2(r)
	default:
		rotatePairsGo(r)
	}
}

func (s kernelSet) addWeighted(g *weighing) {
	switch s {
	case avx512:
		addWeightedAVX512(g)
	case avx2:
		addWeightedAVX2(g)
	default:
		addWeightedGo(g)
	}
}

func (s kernelSet) scaleBoth(g *weighing) {
	switch s {
	case avx512:
		scaleBothAVX512(g)
	case avx2:
		scaleBothAVX2(g)
	default:
		scaleBothGo(g)
	}
}

func (s kernelSet) overlaps(o *overlapping) {
	switch s {
	case avx512:
		overlapsAVX512(o)
	case avx2:
		overlapsAVX2(o)
	default:
		overlapsGo(o)
	}
}

func (s kernelSet) shortDots(p *product) {
	switch s {
	case avx512:
		shortDotsAVX512(p)
	case avx2:
		shortDotsAVX2(p)
	default:
		dotsGo(p)
	}
}

func (s kernelSet) replay(r *replay) {
	switch s {
	case avx512:
		replayAVX512(r)
	case avx2:
		replayAVX2(r)
	default:
		replayGo(r)
	}
}

func (s kernelSet) replayBack(r *replay) {
	switch s {
	case avx512:
		replayBackAVX512(r)
	case avx2:
		replayBackAVX2(r)
	default:
		replayBackGo(r)
	}
}

func (s kernelSet) split(f *splitting) {
	if s == avx512 {
		splitAVX512(f)
	} else {
		splitGo(f)
	}
}

func (s kernelSet) merge(f *splitting) {
	if s == avx512 {
		mergeAVX512(f)
	} else {
		mergeGo(f)
	}
}

func (kernelSet) prefetch(x []float64) { prefetchAVX2(x) }
