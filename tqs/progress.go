package tqs

import "sync"

// meter adds up the nodes that the pieces pass, for the user's progress function.
func (loc *location) meter() func(stage string, nodes int) {
	if loc.settings.Progress == nil {
		return nil
	}
	var mu sync.Mutex
	passed, total := map[string]int{}, loc.tree.Len()
	return func(stage string, nodes int) {
		mu.Lock()
		defer mu.Unlock()
		passed[stage] += nodes
		loc.settings.Progress(stage, (passed[stage]-1)%total+1, total)
	}
}
