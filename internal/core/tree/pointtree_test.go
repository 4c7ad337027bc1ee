package tree

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// onDisk hides that a table is in memory.
type onDisk struct{ InMemory }

func TestPointsAreSplitAlikeOnAnyThreadsAndInPasses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"gaussian":   random.NormFloat64,
		"few values": func() float64 { return math.Copysign(float64(random.IntN(3)), random.NormFloat64()) },
		"clustered":  func() float64 { return 1e9 + 1e-4*random.Float64() + float64(random.IntN(1000)/999)*1e12 },
	} {
		points := func(count int) InMemory {
			m := dense.New(count, 4)
			for i := range m.Data {
				m.Data[i] = draw()
			}
			return InMemory(m)
		}
		sources, others := points(2*LeastShared+9), points(999)
		far := &onDisk{sources}
		// A copy of the sources is cut as targets are, which the sources themselves skip.
		for i, same := range [][][2]Table{
			{{InMemory(dense.Mat(sources).Clone()), sources}, {sources, sources}, {far, far}},
			{{others, sources}, {&onDisk{others}, far}, {others, far}},
		} {
			var want *Tree
			for threads, tables := range same {
				got, err := OfPoints(t.Context(), tables, 50, 1+threads, 0)
				if err != nil {
					t.Fatal(err)
				}
				if want == nil {
					want = got
				}
				if got.CheckSameNodes(want) != nil || !got.Layout(Row).Equal(want.Layout(Row)) || !got.Layout(Col).Equal(want.Layout(Col)) {
					t.Errorf("%s: tree %d of set %d differs", name, threads, i)
				}
			}
		}
	}
}
