//go:build !noasm

package elementwise

// The kernels that ../dense/asmgen writes. They check no bounds and take nothing empty.
// Only copy may have all its operands broadcast.

//go:noescape
func copyAVX2(args *call)

//go:noescape
func negAVX2(args *call)

//go:noescape
func absAVX2(args *call)

//go:noescape
func sqrtAVX2(args *call)

//go:noescape
func floorAVX2(args *call)

//go:noescape
func expAVX2(args *call)

//go:noescape
func expm1AVX2(args *call)

//go:noescape
func exprelrAVX2(args *call)

//go:noescape
func logAVX2(args *call)

//go:noescape
func sinAVX2(args *call)

//go:noescape
func cosAVX2(args *call)

//go:noescape
func tanhAVX2(args *call)

//go:noescape
func addAVX2(args *call)

//go:noescape
func subAVX2(args *call)

//go:noescape
func mulAVX2(args *call)

//go:noescape
func divAVX2(args *call)

//go:noescape
func minAVX2(args *call)

//go:noescape
func maxAVX2(args *call)

//go:noescape
func lessAVX2(args *call)

//go:noescape
func lessEqualAVX2(args *call)

//go:noescape
func equalAVX2(args *call)

//go:noescape
func mulAddAVX2(args *call)

//go:noescape
func selectAVX2(args *call)

//go:noescape
func largestAVX2(args *call)

//go:noescape
func copyAVX512(args *call)

//go:noescape
func negAVX512(args *call)

//go:noescape
func absAVX512(args *call)

//go:noescape
func sqrtAVX512(args *call)

//go:noescape
func floorAVX512(args *call)

//go:noescape
func expAVX512(args *call)

//go:noescape
func expm1AVX512(args *call)

//go:noescape
func exprelrAVX512(args *call)

//go:noescape
func logAVX512(args *call)

//go:noescape
func sinAVX512(args *call)

//go:noescape
func cosAVX512(args *call)

//go:noescape
func tanhAVX512(args *call)

//go:noescape
func addAVX512(args *call)

//go:noescape
func subAVX512(args *call)

//go:noescape
func mulAVX512(args *call)

//go:noescape
func divAVX512(args *call)

//go:noescape
func minAVX512(args *call)

//go:noescape
func maxAVX512(args *call)

//go:noescape
func lessAVX512(args *call)

//go:noescape
func lessEqualAVX512(args *call)

//go:noescape
func equalAVX512(args *call)

//go:noescape
func mulAddAVX512(args *call)

//go:noescape
func selectAVX512(args *call)

//go:noescape
func largestAVX512(args *call)

//go:noescape
func gridDotAVX2(args *call)

//go:noescape
func gridDotAVX512(args *call)

//go:noescape
func addRowsAVX2(args *rowsCall)
