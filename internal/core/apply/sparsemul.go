package apply

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mulSparse fetches the entries of x that the piece's lines meet. Each line is then summed whole, so the cuts change no bit.
func mulSparse(r *sweep.Run, lines *form.Lines, x, y tree.Vectors) error {
	count := len(lines.At) - 1
	return lines.With(r, x, func(x dense.Mat) {
		r.EachRange(count, (count+len(lines.Slot))*x.Cols, func(part tree.Span) {
			if y.Plain() {
				sumLines(lines, part, x, y.Data[part.Lo*x.Cols:])
				return
			}
			const atOnce = 512
			sums := make([]float64, min(atOnce, part.Len())*x.Cols)
			for _, rows := range part.Chunks(atOnce) {
				sumLines(lines, rows, x, sums)
				y.Store(rows, sums)
			}
		})
	})
}

// sumLines sets sums to the products of some lines with x, which has a row for each slot.
func sumLines(lines *form.Lines, part tree.Span, x dense.Mat, sums []float64) {
	slots, values, at := lines.Slot, lines.Value[:len(lines.Slot)], lines.At[part.Lo]
	ends := lines.At[part.Lo+1 : part.Hi+1]
	if x.Cols == 1 {
		x, sums := x.Data, sums[:len(ends)]
		for i, end := range ends {
			sum := 0.0
			for ; at < end; at++ {
				sum += values[at] * x[slots[at]]
			}
			sums[i] = sum
		}
		return
	}
	for i, end := range ends {
		sum := sums[i*x.Cols:][:x.Cols]
		for clear(sum); at < end; at++ {
			v := values[at]
			for j, term := range x.Data[int(slots[at])*x.Cols:][:len(sum)] {
				sum[j] += v * term
			}
		}
	}
}
