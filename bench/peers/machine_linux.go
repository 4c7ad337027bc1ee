package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// allowedCores lists the cores that this process may run on.
func allowedCores() (cores []int, err error) {
	var set unix.CPUSet
	if err := unix.SchedGetaffinity(0, &set); err != nil {
		return nil, err
	}
	for core := 0; len(cores) < set.Count(); core++ {
		if set.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores, nil
}

// pin keeps this process, and those that it starts from now on, to some cores.
func pin(cores []int) error {
	var set unix.CPUSet
	for _, core := range cores {
		set.Set(core)
	}
	runtime.GOMAXPROCS(len(cores))
	for range 2 { // The second pass catches threads that began during the first.
		threads, err := os.ReadDir("/proc/self/task")
		if err != nil {
			return err
		}
		for _, thread := range threads {
			id, err := strconv.Atoi(thread.Name())
			if err == nil {
				err = unix.SchedSetaffinity(id, &set)
			}
			if err != nil && !errors.Is(err, unix.ESRCH) {
				return err
			}
		}
	}
	return nil
}

// resetPeakMemory has peakMemory start again from what this process holds now, and returns that.
func resetPeakMemory() (float64, error) {
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		return 0, err
	}
	return peakMemory()
}

// peakMemory returns the most bytes that this process has had resident.
func peakMemory() (float64, error) {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		return 0, err
	}
	var kibibytes float64
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(line, &kibibytes)
	return 1024 * kibibytes, err
}

// share returns zeroed numbers outside Go's heap, a file by which another process can map
// them, and the function that frees them.
func share(count int) (numbers []float64, file *os.File, free func(), err error) {
	descriptor, err := unix.MemfdCreate("matrix", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, nil, nil, err
	}
	file = os.NewFile(uintptr(descriptor), "matrix")
	if err := file.Truncate(8 * int64(count)); err != nil {
		return nil, nil, nil, errors.Join(err, file.Close())
	}
	bytes, err := unix.Mmap(descriptor, 0, 8*count, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED|unix.MAP_POPULATE)
	if err != nil {
		return nil, nil, nil, errors.Join(err, file.Close())
	}
	free = func() { _, _ = unix.Munmap(bytes), file.Close() }
	return unsafe.Slice((*float64)(unsafe.Pointer(&bytes[0])), count), file, free, nil
}
