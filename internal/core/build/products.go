package build

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// CheckProbes is how many products with each of A and Aᵀ are kept from the build, to check it. Each side
// underestimates an error by half about once in 600 times, and the larger of the two estimates counts.
const CheckProbes = 8

// Batch is some products with random vectors, by axis: Y = A·Ω has a row for each row, and Z = Aᵀ·Ψ one for each column.
// Ω and Ψ are not kept, since [Probes] makes them again from the batch's number.
type Batch [2]dense.Mat

// Products is a piece's rows of all the products that were taken, in sweep order.
type Products struct {
	*tree.Shape
	Seed uint64
	// Batches starts with the one that only checks.
	Batches []Batch
}

// Samples counts the products with A that a build may use. There are as many with Aᵀ.
func (p *Products) Samples() (count int) {
	for _, batch := range p.Batches[1:] {
		count += batch[tree.Row].Cols
	}
	return count
}

// Probes returns the random vectors of a batch: Ω along Col, and Ψ along Row.
func (p *Products) Probes(batch int, axis tree.Axis, count int) dense.Mat {
	x := dense.New(p.Count(axis), count)
	for k := range p.Len() {
		p.draw(p.OwnRows(axis, k, x), batch, axis, k)
	}
	return x
}

// draw sets node k's rows of a batch's random vectors. They are uniform with unit variance:
// that serves as well as Gaussian, and needs no function whose last bit depends on the CPU.
func (p *Products) draw(dst dense.Mat, batch int, axis tree.Axis, k int) {
	// The streams lie far from those of the power method, which count up from the seed.
	stream := uint64(2*batch+int(axis)+1) << 32
	random, unit := sweep.NodeRandom(p.Seed+stream, p.Position(k)), math.Sqrt(3)*0x1p-63
	for i := 0; i < dst.Rows && dst.Cols > 0; i++ {
		row := dst.Row(i)
		for j := range row {
			row[j] = float64(int64(random.Next())) * unit
		}
	}
}

// Cut returns a piece's part of the whole tree's products.
func (p *Products) Cut(piece *tree.Shape) *Products {
	if piece.IsWhole() {
		return p
	}
	part := &Products{piece, p.Seed, make([]Batch, len(p.Batches))}
	for b, batch := range p.Batches {
		for axis, all := range batch {
			part.Batches[b][axis] = dense.New(piece.Count(tree.Axis(axis)), all.Cols)
			rest, at := dense.Strips{Rest: part.Batches[b][axis]}, p.Starts[axis]
			for _, span := range piece.Spans() {
				rows := at[span.Hi] - at[span.Lo]
				dense.Copy(rest.Rows(rows), all.RowView(at[span.Lo], rows))
			}
		}
	}
	return part
}

// Distance estimates (Σσ⁴)^¼ of A − T, which bounds its 2-norm, from the batch that only checks.
func (p *Products) Distance(r *sweep.Run, t apply.Operator) (distance float64, err error) {
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		in, out := tree.Axes(op)
		y, err := t(op, p.Probes(0, in, CheckProbes))
		if err != nil {
			return 0, err
		}
		dense.AddScaled(y, -1, p.Batches[0][out])
		_, fourth, err := schattenNormsAlong(r, p.Shape, out, y)
		if err != nil {
			return 0, err
		}
		distance = max(distance, fourth)
	}
	return distance, nil
}

// Survey is what the batch that only checks tells of an operator.
type Survey struct {
	// Norm is likely to lie under ‖A‖₂, and seldom far.
	Norm float64
	// Mismatch is the Frobenius norm of what keeps the products from being those of one matrix, over Norm:
	// rounding, noise, a term that is not linear, or a wrong transpose.
	Mismatch float64
	// Noise is the least 2-norm that the mismatch can have, which is also its size in one row if it is spread evenly.
	Noise float64
}

// Survey takes the whole tree's products. For one matrix Ψᵀ·Y = Zᵀ·Ω, and an error E adds ψᵀ·E·ω to an entry, whose mean square is ‖E‖_F².
func (p *Products) Survey(r *sweep.Run) (s Survey, err error) {
	y, z := p.Batches[0][tree.Row], p.Batches[0][tree.Col]
	second, fourth, err := schattenNorms(r, p.Shape, y)
	if err != nil {
		return s, err
	}
	if second > 0 {
		s.Norm = fourth * (fourth / second) // Σσ⁴/Σσ² is at most the largest σ²
	}
	var w dense.Work
	gap := dense.New(CheckProbes, CheckProbes)
	w.Gemm(dense.Trans, dense.NoTrans, 1, p.Probes(0, tree.Row, CheckProbes), y, 0, gap)
	w.Gemm(dense.Trans, dense.NoTrans, -1, z, p.Probes(0, tree.Col, CheckProbes), 1, gap)
	size := w.Norm(gap.Data) / CheckProbes
	if !dense.Finite(size + s.Norm) {
		return s, fault.Overflow("a product with the operator")
	}
	s.Mismatch = compress.Relative(size, s.Norm)
	s.Noise = s.Mismatch / math.Sqrt(float64(max(p.Total[tree.Row], p.Total[tree.Col])))
	return s, nil
}
