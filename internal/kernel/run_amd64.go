//go:build !noasm

package kernel

// run makes one pass over b. It dispatches by a switch, as a table of functions would move b to the heap.
func (b *block) run(set, pass string) {
	if set == "avx512" {
		b.runAVX512(pass)
	} else {
		b.runAVX2(pass)
	}
}

func (b *block) runAVX2(pass string) {
	switch pass {
	case "differences":
		differencesAVX2(b)
	case "gaps":
		gapsAVX2(b)
	case "distances":
		distancesAVX2(b)
	case "exp":
		expAVX2(b)
	case "gauss":
		gaussAVX2(b)
	case "matern32":
		matern32AVX2(b)
	case "matern52":
		matern52AVX2(b)
	case "log":
		logAVX2(b)
	case "coulomb":
		coulombAVX2(b)
	case "cauchy":
		cauchyAVX2(b)
	default:
		panic("kernel: there is no pass named " + pass)
	}
}

func (b *block) runAVX512(pass string) {
	switch pass {
	case "differences":
		differencesAVX512(b)
	case "gaps":
		gapsAVX512(b)
	case "distances":
		distancesAVX512(b)
	case "exp":
		expAVX512(b)
	case "gauss":
		gaussAVX512(b)
	case "matern32":
		matern32AVX512(b)
	case "matern52":
		matern52AVX512(b)
	case "log":
		logAVX512(b)
	case "coulomb":
		coulombAVX512(b)
	case "cauchy":
		cauchyAVX512(b)
	default:
		panic("kernel: there is no pass named " + pass)
	}
}
