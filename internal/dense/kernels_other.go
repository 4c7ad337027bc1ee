//go:build !amd64 || noasm

package dense

func bestKernels() kernelSet { return portable }

func (kernelSet) strip(p *product)                 { stripGo(p) }
func (kernelSet) dots(p *product)                  { dotsGo(p) }
func (kernelSet) sweepRows(s *sweep)               { sweepRowsGo(s) }
func (kernelSet) sweepColumns(*sweep)              { panic("dense: portable kernels sweep only rows") }
func (kernelSet) substitute(t *triangle)           { substituteGo(t) }
func (kernelSet) copyRows(t *transfer)             { copyRowsGo(t) }
func (kernelSet) copyPadded(t *transfer)           { copyRowsGo(t) }
func (kernelSet) copyTransposed(t *transfer)       { copyTransposedGo(t) }
func (kernelSet) sumSquares(x []float64) float64   { return dotGo(x, x) }
func (kernelSet) scale(x []float64, alpha float64) { scaleGo(x, alpha) }
func (kernelSet) reflectRows(r *reflection)        { reflectRowsGo(r) }
func (kernelSet) rotatePairs(r *rotations)         { rotatePairsGo(r) }
func (kernelSet) addWeighted(g *weighing)          { addWeightedGo(g) }
func (kernelSet) scaleBoth(g *weighing)            { scaleBothGo(g) }
func (kernelSet) overlaps(o *overlapping)          { overlapsGo(o) }
func (kernelSet) replay(r *replay)                 { replayGo(r) }
func (kernelSet) replayBack(r *replay)             { replayBackGo(r) }
func (kernelSet) shortDots(p *product)             { dotsGo(p) }
func (kernelSet) split(f *splitting)               { splitGo(f) }
func (kernelSet) merge(f *splitting)               { mergeGo(f) }
func (kernelSet) prefetch([]float64)               {}

func fourColumnsAVX2(int, int, *float64, int, int, *float64, *float64, bool) {
	panic("dense: this build has only portable kernels")
}
