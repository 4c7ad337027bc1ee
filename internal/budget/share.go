package budget

// Share returns the limit of one of so many processes that share the machine, or its container.
// A limit on the address space is each one's own, and is not divided.
func Share(processes int) Limit { return Limit(systemMemory() / int64(max(processes, 1))) }
