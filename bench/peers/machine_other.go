//go:build !linux

package main

import (
	"errors"
	"os"
)

var errNotLinux = errors.New("this benchmark needs Linux")

func allowedCores() ([]int, error) { return nil, errNotLinux }

func pin([]int) error { return errNotLinux }

func share(int) ([]float64, *os.File, func(), error) { return nil, nil, nil, errNotLinux }
