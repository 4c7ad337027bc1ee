//go:build !linux

package bridge

import "errors"

const canShare = false

func mapRegion(int, region) ([]byte, error) { return nil, errors.ErrUnsupported }
