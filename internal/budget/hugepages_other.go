//go:build !linux

package budget

func adviseHugePages([]float64) {}
