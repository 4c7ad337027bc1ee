//go:build !noasm

package kernel

// The passes that ../dense/asmgen writes. They check no bounds and take nothing empty.

//go:noescape
func differencesAVX2(args *block)

//go:noescape
func gapsAVX2(args *block)

//go:noescape
func distancesAVX2(args *block)

//go:noescape
func expAVX2(args *block)

//go:noescape
func gaussAVX2(args *block)

//go:noescape
func matern32AVX2(args *block)

//go:noescape
func matern52AVX2(args *block)

//go:noescape
func logAVX2(args *block)

//go:noescape
func coulombAVX2(args *block)

//go:noescape
func cauchyAVX2(args *block)

//go:noescape
func differencesAVX512(args *block)

//go:noescape
func gapsAVX512(args *block)

//go:noescape
func distancesAVX512(args *block)

//go:noescape
func expAVX512(args *block)

//go:noescape
func gaussAVX512(args *block)

//go:noescape
func matern32AVX512(args *block)

//go:noescape
func matern52AVX512(args *block)

//go:noescape
func logAVX512(args *block)

//go:noescape
func coulombAVX512(args *block)

//go:noescape
func cauchyAVX512(args *block)
