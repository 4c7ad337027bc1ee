package tree

const (
	// tasksPerThread leaves enough tasks to even out subtrees whose ranks differ.
	tasksPerThread = 8
	// nodeWeight is a node's own cost, in rows and columns.
	nodeWeight = 8
	// leastGrain keeps a task worth more than handing it to a thread.
	leastGrain = 256
)

// schedule cuts a piece's nodes into runs that can be swept side by side.
type schedule struct {
	threads int
	tasks   []Task
}

// Task is a run of nodes. Going up it waits for the tasks below, going down for those above.
type Task struct {
	Nodes        Span
	Below, Above []int
}

// Tasks returns the piece's runs of nodes for so many threads, and remembers them.
func (s *Shape) Tasks(threads int) []Task {
	plan := s.schedule.Load()
	if plan == nil || plan.threads != threads {
		plan = &schedule{threads, s.linkTasks(s.taskStarts(threads))}
		s.schedule.Store(plan)
	}
	return plan.tasks
}

// taskStarts separates the heavy subtrees of a node that has several. A ghost is a task of its
// own and makes its ancestors heavy, so that other work goes on while its message is awaited.
func (s *Shape) taskStarts(threads int) []bool {
	n := s.Len()
	total := nodeWeight*n + s.Count(Row) + s.Count(Col)
	grain := max(total/(tasksPerThread*threads), leastGrain)
	if threads == 1 && len(s.Ghosts) == 0 {
		grain = total + 1
	}
	first, weight, starts := s.firstDescendants(), make([]int, n), make([]bool, n)
	starts[0] = true
	for k := range n {
		weight[k] = nodeWeight + s.Size(Row, k) + s.Size(Col, k)
		if s.IsGhost[k] {
			weight[k], starts[k], starts[k+1] = grain, true, true
		}
		heavy := 0
		for _, c := range s.Children(k) {
			weight[k] += weight[c]
			if weight[c] >= grain {
				heavy++
			}
		}
		for _, c := range s.Children(k) {
			if heavy > 1 && weight[c] >= grain {
				starts[first[c]], starts[c+1] = true, true
			}
		}
	}
	return starts
}

func (s *Shape) linkTasks(starts []bool) []Task {
	var tasks []Task
	taskOf := make([]int, s.Len())
	for k, start := range starts {
		if start {
			tasks = append(tasks, Task{Nodes: Span{Lo: k}})
		}
		taskOf[k] = len(tasks) - 1
		tasks[taskOf[k]].Nodes.Hi = k + 1
	}
	for k, p := range s.Parents[:s.Top()] {
		low, high := taskOf[k], taskOf[p]
		below := tasks[high].Below
		if low != high && (len(below) == 0 || below[len(below)-1] != low) {
			tasks[high].Below = append(below, low) //nolint:gocritic // below is that same slice
			tasks[low].Above = append(tasks[low].Above, high)
		}
	}
	return tasks
}
