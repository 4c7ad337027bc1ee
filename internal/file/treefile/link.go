package treefile

import (
	"fmt"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

const rootCure = "leave the root's parent empty or write -1"

// link turns parents' names into indices, and checks that they form one tree.
func (r *reader) link() error {
	names := r.tree.Names
	if len(names) == 0 {
		return r.table.ErrorAt(0, 0, "it has no nodes; give a line node,parent,rows,cols for each")
	}
	byName := make(map[string]int, len(names))
	for node, name := range names {
		key := text.NameKey(name)
		if first, repeated := byName[key]; repeated {
			return r.nodeError(node, "node %s is already on line %d; give each node its own name", text.Quote(name), r.lines[first])
		}
		byName[key] = node
	}
	r.tree.Parent = make([]int, len(names))
	var roots []int
	for node, name := range r.parentNames {
		parent, known := byName[text.NameKey(name)]
		if !known {
			// The root's empty cell makes pandas write a column of numbered parents as floats.
			parent, known = byName[text.IDKey(name)]
		}
		switch {
		case known:
			r.tree.Parent[node] = parent
		case text.Cell{Text: []byte(name)}.IsMissing(): // R writes NA, and MATLAB NaN
			r.tree.Parent[node], roots = -1, append(roots, node)
		default:
			return r.nodeError(node, "the parent %s of node %s is not a node; correct it, add its line, or %s%s",
				text.Quote(name), text.Quote(names[node]), rootCure, r.headerHint(r.lines[node]))
		}
	}
	if len(roots) > 1 {
		return r.nodeError(roots[1], "there are %d roots: %s; give all but one a parent, which may be a new node with 0 rows and cols",
			len(roots), r.list(roots, ", "))
	}
	return r.checkCycles(len(roots) == 1)
}

func (r *reader) checkCycles(hasRoot bool) error {
	cycle := FindCycle(r.tree.Parent)
	if cycle == nil {
		return nil
	}
	path := r.list(cycle, " → ") + " → " + text.Quote(r.tree.Names[cycle[0]])
	if !hasRoot {
		return r.nodeError(cycle[0], "there is no root, and the parents form a cycle: %s; %s", path, rootCure)
	}
	return r.nodeError(cycle[0], "the parents form a cycle: %s; give one of these a parent outside it", path)
}

// FindCycle returns some cycle from child to parent, or nil. Each walk upward
// stops where an earlier one has been, so the whole search is linear.
func FindCycle(parent []int) []int {
	walkOf := make([]int, len(parent))
	for start := range parent {
		node := start
		for node >= 0 && walkOf[node] == 0 {
			walkOf[node], node = start+1, parent[node]
		}
		if node < 0 || walkOf[node] != start+1 {
			continue
		}
		cycle := []int{node}
		for next := parent[node]; next != node; next = parent[next] {
			cycle = append(cycle, next)
		}
		return cycle
	}
	return nil
}

// list names the first few nodes, with their lines.
func (r *reader) list(nodes []int, joint string) string {
	const most = 6
	var shown []string
	for _, node := range nodes[:min(len(nodes), most)] {
		shown = append(shown, fmt.Sprintf("%s (line %d)", text.Quote(r.tree.Names[node]), r.lines[node]))
	}
	if len(nodes) > most {
		shown = append(shown, fmt.Sprintf("%d more", len(nodes)-most))
	}
	return strings.Join(shown, joint)
}

func (r *reader) nodeError(node int, format string, args ...any) error {
	return r.table.ErrorAt(r.lines[node], 0, format, args...)
}
