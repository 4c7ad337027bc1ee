package job

import (
	"errors"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

const productsInput = "products"

// Products is a piece's share of a matrix that is given by its products with random vectors.
// The vectors themselves do not travel, since the piece makes them again from the seed.
type Products struct{ *build.Attempt }

// Send implements Input.
func (p Products) Send(s Sender) {
	s.Text(productsInput)
	sendShape(s, p.Shape)
	// Each half of the seed is exact as a float64.
	sendNumbers(s, float64(p.Seed>>32))
	sendNumbers(s, float64(p.Seed&math.MaxUint32))
	sendNumbers(s, p.Cutoff)
	sendFlag(s, p.Ample)
	s.Ints(p.Caps)
	for _, batch := range p.Batches {
		sendFlag(s, true)
		s.Mat(batch[tree.Row])
		s.Mat(batch[tree.Col])
	}
	sendFlag(s, false)
}

func receiveProducts(r Receiver) Products {
	all := &build.Products{Shape: receiveShape(r), Seed: uint64(receiveNumber(r))<<32 | uint64(receiveNumber(r))}
	p := Products{&build.Attempt{Products: all, Cutoff: receiveNumber(r), Ample: receiveFlag(r), Caps: r.Ints()}}
	for receiveFlag(r) {
		all.Batches = append(all.Batches, build.Batch{r.Mat(), r.Mat()})
	}
	if r.Err() == nil && !p.fitsShape() {
		r.Fail(errors.New("a piece's products do not match its tree"))
	}
	return p
}

func (p Products) fitsShape() bool {
	for _, batch := range p.Batches {
		if y, z := batch[tree.Row], batch[tree.Col]; y.Rows != p.Count(tree.Row) || z.Rows != p.Count(tree.Col) || y.Cols != z.Cols {
			return false
		}
	}
	return len(p.Caps) == p.Len() && len(p.Batches) > 1 && p.Batches[0][tree.Row].Cols == build.CheckProbes
}
