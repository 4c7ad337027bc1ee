package budget

// Overhead returns what counts towards Go's memory limit and is neither objects nor free pages: stacks, the runtime's tables, and gaps between objects.
func Overhead() int64 {
	return max(heldBytes()-Heap()-gauge("/memory/classes/heap/free:bytes"), 0)
}
