package swc

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// These factors lead from µm and the options' units to nF and µS, which go with ms, nA and mV.
const (
	capacityUnit = 1e-5 // nF in µF/cm² · µm²
	membraneUnit = 1e-2 // µS in S/cm² · µm²
	axialUnit    = 1e2  // µS in µm / (Ω·cm)
)

// Options gives a passive cable's properties.
type Options struct {
	text.Options
	// Ra (--ra) is the axial resistivity in Ω·cm.
	Ra float64
	// Gm (--gm) is the membrane's conductance in S/cm², and Cm (--cm) its capacitance in µF/cm².
	Gm, Cm float64
	// MinRadius (--min-radius) raises smaller radii, in µm. If it is 0, they must all be positive.
	MinRadius float64
	// Units (--units) is the file's unit of length, such as "nm" or "8 nm". If it is empty, the file's comments decide.
	Units string
	// Values, if set, gets what equations want of area (µm²), capacity (nF), leak (µS), type, and the columns of NodesPath.
	Values *linear.Values
	// NodesPath (--nodes) names a table of values by the points' ids. It is read only for Values.
	NodesPath string
}

func (o Options) validate() error {
	for _, f := range []struct {
		flag, want string
		value      float64
		fits       bool
	}{
		{"ra", "a positive resistivity in Ω·cm", o.Ra, o.Ra > 0},
		{"gm", "a conductance in S/cm², 0 or more", o.Gm, o.Gm >= 0},
		{"cm", "a positive capacitance in µF/cm²", o.Cm, o.Cm > 0},
		{"min-radius", "a positive radius in µm", o.MinRadius, o.MinRadius >= 0},
	} {
		if !f.fits || math.IsInf(f.value, 0) {
			return fault.Inputf("--%s is %v; give %s", f.flag, f.value, f.want)
		}
	}
	if _, rest, ok := parseUnit(o.Units); o.Units != "" && (!ok || rest != "") {
		return fault.Inputf("--units is %q; give a metric length, such as um, nm, mm or 8nm", o.Units)
	}
	return nil
}

// Read reads a morphology as a passive cable, with time in ms, input in nA and state in mV from rest.
//
// Each segment is a cone frustum that gives half its area to each end, and a one-point soma is a
// sphere. A segment of no length, or between the soma and a neurite, joins its points into one
// node, which is named by the id nearest the root.
func Read(ctx context.Context, path string, o Options) (*linear.Model, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	src, lines, err := text.OpenLines(ctx, path, o.Options)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	m, err := readMorphology(src, lines, o)
	if err != nil {
		return nil, err
	}
	if err := linear.CheckCounts(src, len(m.points), 0); err != nil {
		return nil, err
	}
	b := linear.NewBuilder(false)
	node := m.addNodes(b)
	area := make([]float64, len(b.Names))
	roots := 0
	for k, parent := range m.parent {
		if parent < 0 {
			roots++
		} else if i, j := node[k], node[parent]; i != j {
			r1, r2, length := m.points[k].radius, m.points[parent].radius, m.length(k)
			half := math.Pi * (r1 + r2) * math.Hypot(length, r1-r2) / 2
			area[i], area[j] = area[i]+half, area[j]+half
			axial := axialUnit * math.Pi * r1 * r2 / (o.Ra * length)
			b.Edge(i, j, axial)
		}
	}
	m.addSpheres(area, node)
	for i, a := range area {
		b.Capacity[i] = capacityUnit * o.Cm * a
		b.Leak[i] += membraneUnit * o.Gm * a
	}
	if b.Notes = m.notes; roots > 1 {
		b.Notes = append(b.Notes, fmt.Sprintf("%s: the morphology is in %d unconnected pieces", src.Name, roots))
	}
	model, err := b.Finish(src)
	if err != nil || o.Values == nil {
		return model, err
	}
	builtIn := map[string][]float64{"area": area, "capacity": b.Capacity, "leak": b.Leak, "type": m.types(node, len(area))}
	return model, readValues(ctx, model, builtIn, o)
}

// length returns that of the segment from point k to its parent.
func (m *morphology) length(k int) float64 {
	a, b := m.points[k].at, m.points[m.parent[k]].at
	return math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2])
}

func (m *morphology) joinsParent(k int) bool {
	return m.parent[k] >= 0 && (m.points[k].soma != m.points[m.parent[k]].soma || m.length(k) == 0)
}

// addNodes adds a node for each set of joined points, and returns each point's node.
func (m *morphology) addNodes(b *linear.Builder) []int {
	node := make([]int, len(m.points))
	for k, p := range m.points {
		if node[k] = text.Absent; !m.joinsParent(k) {
			node[k] = b.Node(strconv.Itoa(p.id), 0)
		}
	}
	for k := range m.points {
		top := k
		for node[top] == text.Absent {
			top = m.parent[top]
		}
		for j := k; j != top; j = m.parent[j] {
			node[j] = node[top]
			b.Alias(strconv.Itoa(m.points[j].id), node[top])
		}
	}
	return node
}

// addSpheres gives a surface to each soma that has no segment of its own, and to any stray point.
func (m *morphology) addSpheres(area []float64, node []int) {
	hasSomaSegment := make([]bool, len(area))
	for k, parent := range m.parent {
		if parent >= 0 && m.points[k].soma && node[k] != node[parent] {
			hasSomaSegment[node[k]], hasSomaSegment[node[parent]] = true, true
		}
	}
	radius := make([]float64, len(area))
	for k, p := range m.points {
		if i := node[k]; p.soma && !hasSomaSegment[i] || area[i] == 0 {
			radius[i] = max(radius[i], p.radius)
		}
	}
	for i, r := range radius {
		area[i] += 4 * math.Pi * r * r
	}
}
