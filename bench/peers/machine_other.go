//go:build !linux

package main

import (
	"errors"
	"os"
)

var errNotLinux = errors.New("this benchmark needs Linux")

func allowedCores() ([]int, error) { return nil, errNotLinux }

func pin([]int) error { return errNotLinux }

func resetPeakMemory() (float64, error) { return 0, errNotLinux }

func peakMemory() (float64, error) { return 0, errNotLinux }

func share(int) ([]float64, *os.File, func(), error) { return nil, nil, nil, errNotLinux }
