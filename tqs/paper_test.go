package tqs_test

import (
	"maps"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/paper"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// noise, relative to a matrix's norm, lies between rounding and the least true singular value of any block in these tests.
const noise = 1e-11

func construct(nodes []tqs.Node, entries mat.Matrix) *paper.TQS {
	var g paper.Graph
	for _, node := range nodes {
		g.Parent, g.M, g.N = append(g.Parent, node.Parent), append(g.M, node.Rows), append(g.N, node.Cols)
	}
	return paper.Construct(g, entries, noise*testkit.Norm2(entries))
}

func profile(a *tqs.Matrix) map[[2]int]int {
	ranks := map[[2]int]int{}
	for edge := range a.Ranks() {
		ranks[[2]int{edge.From, edge.To}] = edge.Rank
	}
	return ranks
}

func TestFromDenseAgainstAlgorithm1(t *testing.T) {
	forSeeds(t, 100, func(t *testing.T, r testkit.Rand) {
		ctx, s := t.Context(), randomSpinners(r, false)
		entries := s.Dense()
		a, plain := must(tqs.FromDense(ctx, entries, must(tqs.NewTree(s.Nodes)))), construct(s.Nodes, entries)
		if !maps.Equal(profile(a), plain.Rho) {
			t.Errorf("ranks %v, but Algorithm 1 gives %v", profile(a), plain.Rho)
		}
		_, cols := a.Dims()
		want := plain.Mul(testkit.Identity(cols))
		wantClose(t, "Algorithm 1", want, entries, 1e-14)
		wantClose(t, "FromDense", must(a.Dense(ctx)), want, 1e-14)
	})
}

func TestMulAgainstAlgorithm2(t *testing.T) {
	forSeeds(t, 100, func(t *testing.T, r testkit.Rand) {
		ctx, s := t.Context(), randomSpinners(r, false)
		plain := construct(s.Nodes, s.Dense())
		a := must(tqs.FromSpinners(ctx, must(tqs.NewTree(s.Nodes)), func(from, to int) int { return plain.Rho[[2]int{from, to}] }, plain.Spinner))
		_, cols := a.Dims()
		x := r.Gaussian(cols, 1+r.IntN(5))
		wantClose(t, "Mul", must(a.Mul(ctx, x)), plain.Mul(x), 1e-14)
	})
}

// The least c for which no Hankel block's rank exceeds c times its border edges is the largest rank of a minimal form.
func TestTheGIRSConstantIsTheLargestRank(t *testing.T) {
	forSeeds(t, 20, func(t *testing.T, r testkit.Rand) {
		nodes := r.Nodes(2+r.IntN(7), 4, false)
		a, least := pairOn(t, r, nodes), 0.0
		rowAt, colAt := testkit.Offsets(nodes)
		cutoff := noise * testkit.Norm2(a.want)
		for subset := 1; subset < 1<<len(nodes)-1; subset++ {
			hankel, border := mat.DenseCopyOf(a.want), 0
			for k, node := range nodes {
				inside := subset >> k & 1
				if node.Parent >= 0 && inside != subset>>node.Parent&1 {
					border++
				}
				hankel.Apply(func(i, j int, v float64) float64 {
					if (inside == 1 && rowAt[k] <= i && i < rowAt[k+1]) || (inside == 0 && colAt[k] <= j && j < colAt[k+1]) {
						return 0
					}
					return v
				}, hankel)
			}
			least = max(least, float64(testkit.CountAbove(testkit.SingularValues(hankel), cutoff))/float64(border))
		}
		if minimal := must(a.Compress(t.Context())).MaxRank(); least != float64(minimal) || minimal > a.MaxRank() {
			t.Errorf("the constant is %v; the largest rank is %d, and %d in a minimal form", least, a.MaxRank(), minimal)
		}
	})
}

func TestRanksAtMostAddInSumsAndProducts(t *testing.T) {
	forSeeds(t, 20, func(t *testing.T, r testkit.Rand) {
		ctx, nodes := t.Context(), r.Nodes(2+r.IntN(10), 4, false)
		for k := range nodes {
			nodes[k].Rows, nodes[k].Cols = 7, 7 // more than any sum of ranks, which would otherwise be cut short
		}
		a, b := pairOn(t, r, nodes), pairOn(t, r, nodes)
		ranksA, ranksB := profile(a.Matrix), profile(b.Matrix)
		for _, c := range []*tqs.Matrix{must(a.Add(ctx, 1, 1, b.Matrix)), must(a.Product(ctx, b.Matrix))} {
			for edge, rank := range profile(c) {
				if rank != ranksA[edge]+ranksB[edge] {
					t.Errorf("edge %v has rank %d, from random operands of ranks %d and %d", edge, rank, ranksA[edge], ranksB[edge])
				}
			}
		}
	})
}

// An edge's rank in the inverse is its rank in the matrix, plus the rows and less the columns behind it.
func TestRanksOfAnInverse(t *testing.T) {
	regularPairs(t, 200, func(_ testkit.Rand, a pair, _ float64, _ bool) {
		ctx, nodes := t.Context(), nodesOf(a.Tree())
		var surplus func(k, ahead int) int
		surplus = func(k, ahead int) int {
			sum := nodes[k].Rows - nodes[k].Cols
			for _, w := range testkit.Neighbours(nodes, k) {
				if w != ahead {
					sum += surplus(w, k)
				}
			}
			return sum
		}
		ranks := construct(nodes, a.want).Rho
		for edge, rank := range profile(must(must(a.Inverse(ctx)).Compress(ctx))) {
			if want := ranks[edge] + surplus(edge[0], edge[1]); rank != want {
				t.Errorf("edge %v has rank %d in the inverse, want %d", edge, rank, want)
			}
		}
	})
}

// The paper's solver takes the states as unknowns beside x, and their equations beside those of b.
func TestSolveAgainstTheLiftedSystem(t *testing.T) {
	forSeeds(t, 20, func(t *testing.T, r testkit.Rand) {
		ctx, s := t.Context(), r.Spinners(r.Nodes(1+r.IntN(10), 3, true), func(int, int) int { return 8 })
		rowAt, colAt := testkit.Offsets(s.Nodes)
		n, stateAt := rowAt[len(s.Nodes)], map[[2]int]int{}
		size := n
		for edge, rank := range s.Ranks {
			stateAt[edge], size = size, size+rank
		}
		lifted := mat.NewDense(size, size, nil)
		for i := n; i < size; i++ {
			lifted.Set(i, i, -1)
		}
		for ports, block := range s.Blocks {
			k, to, from := ports[0], ports[1], ports[2]
			i, j := rowAt[k], colAt[k]
			if to != tqs.Own {
				i = stateAt[[2]int{k, to}]
			}
			if from != tqs.Own {
				j = stateAt[[2]int{from, k}]
			}
			lifted.Slice(i, size, j, size).(*mat.Dense).Copy(block)
		}
		b, beta := r.Gaussian(n, 1), mat.NewDense(size, 1, nil)
		beta.Copy(b)
		var theta mat.Dense
		must(0, theta.Solve(lifted, beta))
		wantClose(t, "Solve", must(must(must(s.Matrix(ctx)).Factor(ctx)).Solve(ctx, b)).X, theta.Slice(0, n, 0, 1), 1e-10)
	})
}
