package sweep

import (
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Probes returns the piece's rows of some vectors that are uniform on (−1, 1). Each node draws
// from the seed and its own position, so the vectors are the same however the tree is cut.
func Probes(s *tree.Shape, axis tree.Axis, vectors int, seed uint64) dense.Mat {
	x := dense.New(s.Count(axis), vectors)
	for k := range s.Len() {
		random := NodeRandom(seed, s.Position(k))
		for i := s.Starts[axis][k] * vectors; i < s.Starts[axis][k+1]*vectors; i++ {
			x.Data[i] = float64(int64(random.Next())) * 0x1p-63
		}
	}
	return x
}

// SplitMix is a generator that costs next to nothing to start, since every node has its own.
type SplitMix uint64

// NodeRandom returns the generator of the node at a position, which is the same however the tree is cut.
func NodeRandom(seed uint64, position int) SplitMix {
	start := SplitMix(seed*0xd1342543de82ef95 + uint64(position)*0xaf251af3b0f025b5)
	return SplitMix(start.Next())
}

// Next returns 64 random bits.
func (s *SplitMix) Next() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uint64 implements rand.Source.
func (s *SplitMix) Uint64() uint64 { return s.Next() }

// Sign returns 1 or −1.
func (s *SplitMix) Sign() float64 { return float64(int(s.Next()>>63)*2 - 1) }
