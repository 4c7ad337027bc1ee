package main

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// product is a dense A·B that OpenBLAS computes. A lies in memory that both processes map,
// and may be rewritten between rows.
type product struct {
	a, b dense.Mat
	peer *peer
	free func()
}

// newProduct starts OpenBLAS on an m×k A of zeros and a seeded k×n B.
func (b *bench) newProduct(ctx context.Context, m, k, n int) (*product, error) {
	p, err := b.cPeer(ctx, "OpenBLAS", "openblas.c.txt", "cblas.h", "libopenblas-dev", "-lopenblas")
	if err != nil {
		return nil, err
	}
	numbers, file, free, err := share(m * k)
	if err != nil {
		return nil, err
	}
	if p.missing == "" {
		p.process.Stdin = file
	}
	operand := testVector(k * n)
	if err := p.start([]float64{float64(m), float64(k), float64(n)}, operand); err != nil {
		free()
		return nil, err
	}
	return &product{a: dense.Wrap(m, k, numbers), b: dense.Wrap(k, n, operand), peer: p, free: free}, nil
}

// randomProduct is newProduct with a seeded A.
func (b *bench) randomProduct(ctx context.Context, m, k, n int) (*product, error) {
	p, err := b.newProduct(ctx, m, k, n)
	if err != nil {
		return nil, err
	}
	r := testkit.NewRand(4)
	for i := range p.a.Data {
		p.a.Data[i] = 2*r.Float64() - 1
	}
	return p, nil
}

func (p *product) close() {
	p.peer.stop()
	p.free()
}

func (p *product) matrix() *mat.Dense { return mat.NewDense(p.a.Rows, p.a.Cols, p.a.Data) }

// reference returns A·B by gonum, which shares no code with either side.
func (p *product) reference() []float64 {
	if p.b.Cols == 1 {
		var y mat.VecDense
		y.MulVec(p.matrix(), mat.NewVecDense(p.b.Rows, p.b.Data))
		return y.RawVector().Data
	}
	return testkit.Product(p.matrix(), mat.NewDense(p.b.Rows, p.b.Cols, p.b.Data)).RawMatrix().Data
}

// side returns OpenBLAS's product with A as it is now.
func (p *product) side() side { return p.peer.side("multiply", against(p.reference())) }

func (p *product) bytes() float64 { return 8 * float64(len(p.a.Data)) }

func (p *product) flops() float64 {
	return 2 * float64(p.a.Rows) * float64(p.a.Cols) * float64(p.b.Cols)
}

// gemm compares the library's dense product with OpenBLAS's. Errors are against gonum's.
func (b *bench) gemm(ctx context.Context) error {
	for _, shape := range [][3]int{{32, 32, 32}, {128, 128, 128}, {8192, 64, 24}} {
		if err := b.gemmShape(ctx, shape[0], shape[1], shape[2]); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) gemmShape(ctx context.Context, m, k, n int) error {
	p, err := b.randomProduct(ctx, m, k, n)
	if err != nil {
		return err
	}
	defer p.close()
	var w dense.Work
	c := dense.New(m, n)
	ours := returning(func() ([]float64, error) {
		w.Gemm(dense.NoTrans, dense.NoTrans, 1, p.a, p.b, 0, c)
		return c.Data, nil
	}, against(p.reference()))
	return b.race(ctx, goal{work: fmt.Sprintf("GEMM %d×%d×%d", m, k, n), errorLimit: roundingLimit},
		ours.rate(p.flops(), flopsPerSecond), p.side().rate(p.flops(), flopsPerSecond))
}
