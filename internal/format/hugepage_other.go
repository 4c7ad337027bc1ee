//go:build !linux

package format

func preferHugePages([]float64) {}
