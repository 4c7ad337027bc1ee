package swc

import "github.com/tqscluster/tqs-cluster/internal/file/text"

// Sample tells from a table's first rows whether it is a morphology.
type Sample struct {
	ids    map[string]bool
	misfit bool
}

// Add takes in the next row. A point has a new id, and a parent that came before it.
func (s *Sample) Add(row []text.Cell) {
	if s.misfit = s.misfit || text.Filled(row) != pointColumns || !row[idColumn].IsDigits() || !row[typeColumn].IsDigits(); s.misfit {
		return
	}
	if s.ids == nil {
		s.ids = map[string]bool{}
	}
	id, parent := string(row[idColumn].Text), string(row[parentColumn].Text)
	s.misfit = s.ids[id] || parent != "-1" && !s.ids[parent]
	s.ids[id] = true
}

// IsMorphology reports whether the rows were all points. Two may be so by chance, and a square table is far likelier to be a matrix.
func (s *Sample) IsMorphology() bool {
	return !s.misfit && len(s.ids) > 2 && len(s.ids) != pointColumns
}
