package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// graphGroups are those of graphs with loops.
func graphGroups() []group {
	return []group{
		{"mesh", (*bench).mesh},
		{"loops", (*bench).fewLoops},
		{"circuit", (*bench).circuit},
		{"unsymmetric", (*bench).unsymmetric},
		{"scalefree", (*bench).scaleFree},
	}
}

// nodes is size for a graph with loops, which -scale changes too. A tenth of it is still a graph.
func (b *bench) nodes(full, quick int) int { return max(int(b.scale*float64(b.size(full, quick))), 10) }

// gridSide is nodes for the side of a square grid.
func (b *bench) gridSide(full, quick int) int {
	return int(math.Sqrt(float64(b.nodes(full*full, quick*quick))))
}

func (b *bench) mesh(ctx context.Context) error {
	return b.definite(ctx, newSystem("mesh", testkit.MeshWorkload(b.gridSide(512, 48))))
}

func (b *bench) fewLoops(ctx context.Context) error {
	const name = "few loops"
	n := b.nodes(300_000, 5000)
	sized := func(n int) *system { return newSystem(name, testkit.FewLoopsWorkload(n)) }
	if err := b.definite(ctx, sized(n)); err != nil {
		return err
	}
	var memory [2]footprint
	for i, n := range []int{n, n / 10} {
		if _, err := sized(n).factoring(ctx).watched(&memory[i]).time(1); err != nil {
			return err
		}
	}
	return b.growth(ctx, goal{work: name, errorLimit: backwardLimit}, sized(n).factoring(ctx), sized(n/10).factoring(ctx), memory)
}

func (b *bench) circuit(ctx context.Context) error {
	return b.besideSuperLU(ctx, newSystem("circuit", testkit.CircuitWorkload(b.nodes(44_943, 2000))), "general", 2)
}

// unsymmetric also takes olm1000, a model of a flow from the SuiteSparse collection, if it is in the folder TQS_DATA.
func (b *bench) unsymmetric(ctx context.Context) error {
	folder := os.Getenv("TQS_DATA")
	path := filepath.Join(folder, "mtx", "olm1000.mtx")
	if _, err := os.Stat(path); folder != "" && err == nil {
		a, err := arrayfile.Read(ctx, path, text.Options{Matrix: true})
		if err != nil {
			return err
		}
		if a.Sparse == nil || a.Rows != a.Cols {
			return fmt.Errorf("%s is not a square matrix in coordinate form", path)
		}
		entries := &tqs.Triplets{Rows: a.Rows, Cols: a.Cols, I: a.Sparse.I, J: a.Sparse.J, V: a.Sparse.V}
		if err := b.besideSuperLU(ctx, newSystem("olm1000", entries), "general", 2); err != nil {
			return err
		}
	}
	return b.besideSuperLU(ctx, newSystem("convection", testkit.ConvectionWorkload(b.gridSide(256, 32))), "general", 2)
}
