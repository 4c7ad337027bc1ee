package tree

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// This is the approximate minimum degree ordering of Amestoy, Davis and Duff (1996). It never writes the fill down. An eliminated
// vertex becomes an element, which stands for a clique among the variables that it lists. A variable lists its elements, and then
// the variables that it meets in none of them. Variables with equal lists merge, and count as many vertices as they stand for.

// vertex is a variable or an element.
type vertex struct {
	start int // of its list
	// outside, less the step's stamp, is the weight of an element's variables that the new element lacks. It is 0 once the element is absorbed.
	outside          int
	length, elements int32
	// weight is 0 for all but variables, and negative for those of the new element.
	weight int32
	// degree bounds the weight of a variable's neighbours, and is that of an element's variables.
	degree int32
	// Variables of one degree form a ring. While a variable is out of it, these hold the next with its hash, and the hash.
	next, previous int32
}

type minimumDegree struct {
	// names has the graph's number for each vertex here. Those from crowded on are left out.
	names   []int32
	crowded int
	pivots  []int32 // in order
	// with is, for a variable that has merged or gone with a pivot, the one that it joined; and otherwise itself. parent absorbed an element, or is −1.
	with, parent []int32
	vertices     []vertex
	lists        []int32
	first        []int32 // by degree
	hashed       []int32
	least        int32
	// remaining is the weight of all variables.
	remaining int32
	stamp     int
	reads     int
}

// minimiseDegrees orders the vertices that peeling has left. It reports false if that goes beyond the allowance.
func (e *elimination) minimiseDegrees(ctx context.Context, g graph, allowed *allowance) (bool, error) {
	m, multiplications, checked := newMinimumDegree(g, e.left), 0.0, 0
	for m.remaining > 0 {
		size, border := m.eliminateNext()
		multiplications += EliminationCost(size, border)
		// The border is now a clique, which will cost at least its own elimination.
		if !allowed.covers(multiplications+EliminationCost(border, 0), float64(m.reads)) {
			return false, nil
		}
		if m.reads > checked+1<<20 {
			if checked = m.reads; ctx.Err() != nil {
				return false, ctx.Err()
			}
		}
	}
	m.appendTo(e)
	return allowed.covers(multiplications+EliminationCost(len(m.names)-m.crowded, 0), 0), nil
}

// appendTo makes a supernode of each pivot with all that joined it, and a last one of the crowded vertices.
func (m *minimumDegree) appendTo(e *elimination) {
	// The lists are garbage by now, and first is free to hold each pivot's turn.
	turn := m.first
	m.lists = nil
	for i, pivot := range m.pivots {
		turn[pivot] = int32(i)
	}
	at, vertices := Group(len(m.pivots), func(add func(int, int32)) {
		for v, name := range m.names[:m.crowded] {
			for m.with[m.with[v]] != m.with[v] {
				m.with[v] = m.with[m.with[v]]
			}
			add(int(turn[m.with[v]]), name)
		}
	})
	crowded := m.names[m.crowded:]
	e.order = append(append(e.order, vertices...), crowded...)
	for i, pivot := range m.pivots {
		s := supernode{int32(at[i+1] - at[i]), m.vertices[pivot].degree, -1}
		if m.parent[pivot] >= 0 {
			s.parent = m.names[m.parent[pivot]]
		} else if len(crowded) > 0 {
			s.parent = crowded[0]
		}
		e.supernodes = append(e.supernodes, s)
	}
	if len(crowded) > 0 {
		e.supernodes = append(e.supernodes, supernode{int32(len(crowded)), 0, -1})
	}
}

// EliminationCost counts the multiplications, in one triangle, of eliminating some unknowns that meet a border of others.
func EliminationCost(size, border int) float64 {
	s, b := float64(size), float64(border)
	return s * (s*s/3 + s*b + b*b) / 2
}

// newMinimumDegree takes the count of each vertex's neighbours, or −1 if it has gone, and overwrites it.
// A crowded vertex has so many that it is left out and goes last, since every step would read its list.
func newMinimumDegree(g graph, counts []int32) *minimumDegree {
	core, total := 0, 0
	for _, count := range counts {
		if count >= 0 {
			core, total = core+1, total+int(count)
		}
	}
	m := &minimumDegree{names: make([]int32, 0, core), lists: budget.List[int32](2 * total)[:0], first: slices.Repeat([]int32{-1}, core+1), stamp: 1}
	most, number := int32(max(16, 10*math.Sqrt(float64(core)))), counts
	var crowded []int32
	for v, count := range counts {
		if count > most {
			number[v], crowded = -1, append(crowded, int32(v))
		} else if count >= 0 {
			number[v], m.names = int32(len(m.names)), append(m.names, int32(v))
		}
	}
	m.crowded, m.remaining = len(m.names), int32(len(m.names))
	m.vertices, m.with, m.parent = budget.List[vertex](m.crowded), make([]int32, m.crowded), slices.Repeat([]int32{-1}, m.crowded)
	for v, name := range m.names {
		start := len(m.lists)
		for _, u := range g.neighbours(int(name)) {
			if number[u] >= 0 {
				m.lists = append(m.lists, number[u])
			}
		}
		length := int32(len(m.lists) - start)
		m.vertices[v], m.with[v] = vertex{start: start, length: length, weight: 1, degree: length}, int32(v)
		m.enter(int32(v))
	}
	m.names = append(m.names, crowded...)
	return m
}

func (m *minimumDegree) list(v *vertex) []int32 { return m.lists[v.start:][:v.length] }

// enter puts a variable among those of its degree.
func (m *minimumDegree) enter(i int32) {
	v := &m.vertices[i]
	if v.previous, v.next = -1, m.first[v.degree]; v.next >= 0 {
		m.vertices[v.next].previous = i
	}
	m.first[v.degree], m.least = i, min(m.least, v.degree)
}

func (m *minimumDegree) leave(v *vertex) {
	if v.next >= 0 {
		m.vertices[v.next].previous = v.previous
	}
	if v.previous >= 0 {
		m.vertices[v.previous].next = v.next
	} else {
		m.first[v.degree] = v.next
	}
}

// eliminateNext makes an element of a variable of least degree, and returns the weights of what went and of its neighbours.
func (m *minimumDegree) eliminateNext() (size, border int) {
	for m.first[m.least] < 0 {
		m.least++
	}
	pivot := m.first[m.least]
	p, before := &m.vertices[pivot], m.remaining
	m.leave(p)
	m.remaining, p.weight = m.remaining-p.weight, 0
	m.formElement(pivot)
	m.measureElements(m.list(p))
	m.hashed = slices.Grow(m.hashed[:0], 2*int(p.length)+1)[:1<<bits.Len32(uint32(p.length))]
	for i := range m.hashed {
		m.hashed[i] = -1
	}
	for _, i := range m.list(p) {
		m.prune(i, pivot)
	}
	m.stamp += len(m.vertices) + 1
	m.mergeTwins()
	kept := m.list(p)[:0]
	for _, i := range m.list(p) {
		if v := &m.vertices[i]; v.weight < 0 {
			v.weight, kept = -v.weight, append(kept, i)
			v.degree = int32(min(int(v.degree)+int(p.degree), int(m.remaining))) - v.weight
			m.enter(i)
		}
	}
	p.length, p.outside, m.lists = int32(len(kept)), 1, m.lists[:p.start+len(kept)]
	m.stamp++
	m.pivots = append(m.pivots, pivot)
	return int(before - m.remaining), int(p.degree)
}

// formElement lists the pivot's neighbours, and absorbs the elements that it met them in.
func (m *minimumDegree) formElement(pivot int32) {
	p := &m.vertices[pivot]
	list, start := m.list(p), len(m.lists)
	p.degree = 0
	take := func(variables []int32) {
		m.reads += len(variables)
		for _, i := range variables {
			if v := &m.vertices[i]; v.weight > 0 {
				m.leave(v)
				p.degree, v.weight, m.lists = p.degree+v.weight, -v.weight, append(m.lists, i)
			}
		}
	}
	for _, e := range list[:p.elements] {
		if element := &m.vertices[e]; element.outside > 0 {
			take(m.list(element))
			element.outside, m.parent[e] = 0, pivot
		}
	}
	take(list[p.elements:])
	p.start, p.length, p.outside = start, int32(len(m.lists)-start), 0
}

// measureElements sets outside for every element that shares a variable with the new one.
func (m *minimumDegree) measureElements(variables []int32) {
	m.stamp++
	for _, i := range variables {
		v := &m.vertices[i]
		m.reads += int(v.length + v.elements)
		for _, e := range m.list(v)[:v.elements] {
			switch element := &m.vertices[e]; {
			case element.outside >= m.stamp:
				element.outside += int(v.weight)
			case element.outside > 0:
				element.outside = m.stamp + int(element.degree+v.weight)
			}
		}
	}
}

// prune drops from a variable's list what the new element covers, adds that element, and bounds its neighbours outside it.
// A variable with none is eliminated with the pivot.
func (m *minimumDegree) prune(i, pivot int32) {
	v := &m.vertices[i]
	list, kept, degree, hash := m.list(v), 0, 0, uint32(0)
	for _, e := range list[:v.elements] {
		switch element := &m.vertices[e]; {
		case element.outside > m.stamp:
			list[kept], kept, degree, hash = e, kept+1, degree+element.outside-m.stamp, hash+uint32(e)
		case element.outside == m.stamp:
			element.outside, m.parent[e] = 0, pivot
		}
	}
	elements := kept
	for _, j := range list[v.elements:] {
		if weight := m.vertices[j].weight; weight > 0 {
			list[kept], kept, degree, hash = j, kept+1, degree+int(weight), hash+uint32(j)
		}
	}
	if kept == 0 {
		m.vertices[pivot].degree += v.weight
		m.with[i], m.remaining, v.weight = pivot, m.remaining+v.weight, 0
		return
	}
	// There is room, since the list had the pivot or an element that it absorbed.
	list[kept] = list[elements]
	list[elements] = pivot
	v.length, v.elements, v.degree = int32(kept+1), int32(elements+1), int32(min(int(v.degree), degree))
	bucket := &m.hashed[hash&uint32(len(m.hashed)-1)]
	v.previous, v.next, *bucket = int32(hash), *bucket, i
}

// mergeTwins merges those of the new element's variables whose lists are equal.
func (m *minimumDegree) mergeTwins() {
	for _, i := range m.hashed {
		for ; i >= 0; i = m.vertices[i].next {
			v, marked := &m.vertices[i], false
			for link := &v.next; *link >= 0; {
				twin := &m.vertices[*link]
				alike := twin.previous == v.previous && twin.length == v.length && twin.elements == v.elements
				if alike && !marked {
					m.stamp, marked = m.stamp+1, true
					for _, u := range m.list(v) {
						m.vertices[u].outside = m.stamp
					}
				}
				if alike && !slices.ContainsFunc(m.list(twin), func(u int32) bool { return m.vertices[u].outside != m.stamp }) {
					m.with[*link], v.weight, twin.weight, *link = i, v.weight+twin.weight, 0, twin.next
				} else {
					link = &twin.next
				}
			}
		}
	}
}
