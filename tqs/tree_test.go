package tqs_test

import (
	"context"
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestTreeKeepsTheUsersNodes(t *testing.T) {
	forSeeds(t, 50, func(t *testing.T, r testkit.Rand) {
		nodes := r.Nodes(1+r.IntN(40), 3, false)
		tree := must(tqs.NewTree(nodes))
		for k, want := range nodes {
			if want.Name = strconv.Itoa(k); tree.Node(k) != want {
				t.Errorf("node %d is %v, want %v", k, tree.Node(k), want)
			}
		}
	})
}

func TestBadTrees(t *testing.T) {
	for mention, nodes := range map[string][]tqs.Node{
		"at least one node":            {},
		`"b" is its own ancestor`:      {{Name: "a", Parent: -1}, {Name: "b", Parent: 2}, {Name: "c", Parent: 1}},
		`"0" is its own ancestor`:      {{Parent: 0}},
		`"0" and "1" both have no`:     {{Parent: -1}, {Parent: -1}},
		"has parent 7":                 {{Parent: -1}, {Parent: 7}},
		"neither may be negative":      {{Parent: -1, Rows: -1}},
		`two nodes are named "a"`:      {{Name: "a", Parent: -1}, {Name: "a"}},
		"add up to more than 10995116": {{Parent: -1, Rows: math.MaxInt}, {Rows: math.MaxInt}},
	} {
		_, err := tqs.NewTree(nodes)
		wantInputError(t, err, mention)
	}
	_, err := tqs.HSS(4, 4, 0)
	wantInputError(t, err, "leaf size is 0")
}

func TestPresets(t *testing.T) {
	for _, size := range [][3]int{{0, 0, 4}, {1, 1, 4}, {9, 9, 4}, {129, 129, 8}, {100, 7, 5}, {3, 50, 1}, {5, 5, math.MaxInt}} {
		rows, cols, leaf := size[0], size[1], size[2]
		for most, tree := range map[int]*tqs.Tree{2: must(tqs.HSS(rows, cols, leaf)), 1: must(tqs.SSS(rows, cols, leaf))} {
			if r, c := tree.Dims(); r != rows || c != cols {
				t.Errorf("%v: the tree is %d×%d", size, r, c)
			}
			children := make([]int, tree.Len())
			for k := range children {
				node := tree.Node(k)
				if max(node.Rows, node.Cols) > leaf || children[k] > most || (children[k] == 2 && node.Rows+node.Cols > 0) {
					t.Errorf("%v: node %v has %d children", size, node, children[k])
				}
				if node.Parent >= 0 {
					children[node.Parent]++
				}
			}
		}
	}
}

func TestChoosingATreeHeedsItsContextAndMemory(t *testing.T) {
	const n = 3_000_000
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, choose := range map[string]func(ctx context.Context, size int, options ...tqs.Option) (*tqs.Tree, error){
		"graph": func(ctx context.Context, size int, options ...tqs.Option) (*tqs.Tree, error) {
			return tqs.GraphTreeContext(ctx, &tqs.Triplets{Rows: size, Cols: size}, options...)
		},
		"points": func(ctx context.Context, size int, options ...tqs.Option) (*tqs.Tree, error) {
			return tqs.PointTreeContext(ctx, testkit.NewRand(0).Gaussian(size, 1), nil, 1, options...)
		},
	} {
		if _, err := choose(cancelled, 100); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: a cancelled context gives %v", name, err)
		}
		if _, err := choose(t.Context(), n, tqs.Memory(100<<20)); err == nil || !strings.Contains(err.Error(), "it may use 100 MiB") {
			t.Errorf("%s: too little memory gives %v", name, err)
		}
	}
}
