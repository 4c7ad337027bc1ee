// Package forecast estimates the memory of a whole job from its tree and its ranks, for the message that refuses it.
// It never decides a refusal. Its constants are fitted to the least limits under which jobs succeed.
package forecast

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Need is the peak of a job, in numbers.
type Need struct {
	// Shared is divided among the workers, and Each is what a worker needs however many there are.
	Shared, Each float64
	// sent is a form that is on its way to the workers. Where they are in the sender's process, that holds it twice.
	sent float64
}

const (
	// A sampled build holds its form, and the bases that it is made from. A dense one may hold it in a second form too.
	sampledForms, denseForms = 1.3, 2.2
	// A solve holds so many copies of its vectors: in the user's order and the tree's, with their states and their refinement.
	columnCopies = 12
	// The checks of a build and the trials of factors hold so many vectors, their states included.
	buildVectors, solveVectors = 70, 16
	// nodeNumbers is the lists that a piece keeps for each node.
	nodeNumbers = 20
	// So many blocks as large as the largest node's are in use at once, over all threads. A build's hold its samples too.
	buildBlocks, factorBlocks = 16, 6
	// unevenness is how far the fullest worker's share may exceed the mean, since cuts are made before ranks are known.
	unevenness = 1.15
	// An estimate leans high by a part and by some bytes, for the gaps in the heap and the network's buffers: one that fails when it is followed is of no use.
	marginPart, marginBytes = 1.1, 12 << 20
	// embedding is how much more a job takes on workers within one process, each with its own threads, messages and copies of the input.
	embedding = 1.25
)

// Or returns the peak of two stages, one after the other.
func (n Need) Or(other Need) Need {
	each := max(n.Each, other.Each)
	return Need{max(n.Shared+n.Each, other.Shared+other.Each, each+min(n.Shared, other.Shared)) - each, each, max(n.sent, other.sent)}
}

// WithColumns adds the need of vectors beyond the first, which every other need counts.
func (n Need) WithColumns(s *tree.Shape, columns int) Need {
	n.Shared += columnCopies * float64(max(columns-1, 0)) * length(s)
	return n
}

// Bytes returns the size of a process that does the whole job, and holds so many bytes besides.
func (n Need) Bytes(held float64) float64 { return withMargin(held + 8*(n.Shared+n.Each)) }

func withMargin(heap float64) float64 { return budget.ProcessBytes(marginPart*heap + marginBytes) }

// Workers returns how many workers of some size would do, or 0 if no number would. They may
// be processes of their own, or share one with their coordinator, which holds so many bytes.
func (n Need) Workers(size, held float64) int {
	room := budget.HeapBytes(size)/8 - n.Each
	// With less room than that the count would hang on the error of Each.
	if room < n.Each/4 || room <= 0 {
		return 0
	}
	together := max(embedding*n.Bytes(held), withMargin(held+2*8*n.sent))
	return int(math.Ceil(max(unevenness*n.Shared/room, together/size)))
}

// stacked returns how many rows or columns node k works on: its own, and its children's states.
func stacked(ranks *form.Ranks, k int) float64 {
	size := max(ranks.Size(tree.Row, k), ranks.Size(tree.Col, k))
	for _, c := range ranks.Children(k) {
		size += max(ranks.Up[c], ranks.Down[c])
	}
	return float64(size)
}

// largestBlock returns the numbers in the square of the most that any node has stacked.
func largestBlock(ranks *form.Ranks) float64 {
	largest := 0.0
	for k := range ranks.Len() {
		largest = max(largest, stacked(ranks, k))
	}
	return largest * largest
}

func length(s *tree.Shape) float64 { return float64(s.Total[tree.Row]+s.Total[tree.Col]) / 2 }

func atRest(ranks *form.Ranks) float64 { return float64(ranks.Stored() + nodeNumbers*ranks.Len()) }

// Loaded is the need of a matrix that is read from a file.
func Loaded(ranks *form.Ranks) Need { return Need{Shared: atRest(ranks), sent: atRest(ranks)} }

// Sampled is the need of a build from entries that finds these ranks.
func Sampled(ranks *form.Ranks) Need {
	return Need{Shared: sampledForms*atRest(ranks) + buildVectors*length(ranks.Shape), Each: buildBlocks * largestBlock(ranks)}
}

// Dense is the need of a build from every entry, beside the entries. Each edge has a factor of its
// rank's rows. That is as wide as the matrix at first, and is then kept for the columns of its parent's subtree.
func Dense(ranks *form.Ranks) Need {
	// So many factors of full width are alive at once: those on the way to the root, on each thread, and a node's temporaries.
	const wideFactors = 8
	need, sizes := Sampled(ranks), subtreeSizes(ranks.Shape)
	need.Shared += (denseForms - sampledForms) * atRest(ranks)
	for k := range ranks.Top() {
		need.Shared += float64(ranks.Down[k]) * float64(sizes[ranks.Parent(k)]-sizes[k])
	}
	need.Each = wideFactors * math.Sqrt(largestBlock(ranks)) * float64(ranks.Total[tree.Col])
	return need
}

// Factored is the need of a matrix with its orthogonal factors, which take over when the smaller pivoted ones fail their trial.
// A symmetric one is taken to be definite.
func Factored(ranks *form.Ranks) Need {
	need := Need{Shared: atRest(ranks) + solveVectors*length(ranks.Shape), Each: factorBlocks * largestBlock(ranks)}
	for k := range ranks.Len() {
		rows, in, out := stacked(ranks, k), float64(ranks.Down[k]), float64(ranks.Up[k])
		fixed := max(rows-in, 0)
		if ranks.Symmetric {
			need.Shared += fixed*(rows+in)/2 + rows*in
			continue
		}
		need.Shared += rows*rows + fixed*(in+out)
		if k != ranks.Top() {
			need.Shared += in * in
		}
	}
	return need
}

// Eliminated is the need of a sparse form with its multifrontal factors, of which a symmetric matrix keeps half.
func Eliminated(ranks *form.Ranks, symmetric bool) Need {
	// The form keeps its columns as well as its rows.
	need, factors, front := Need{Shared: 2*atRest(ranks) + solveVectors*length(ranks.Shape)}, 0.0, 0.0
	for k := range ranks.Len() {
		own, border := float64(ranks.Size(tree.Row, k)), float64(max(ranks.Up[k], ranks.Down[k]))
		factors, front = factors+own*(own+2*border), max(front, own+border)
	}
	if symmetric {
		factors /= 2
	}
	return Need{Shared: need.Shared + factors, Each: factorBlocks * front * front}
}
