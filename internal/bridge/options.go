package bridge

import (
	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// accuracy is what a result is held to.
type accuracy struct {
	Tol     *float64
	MaxRank int
}

// building says how and where a matrix is made.
type building struct {
	accuracy
	Cluster handle
	// Like is a matrix whose tree it takes, to meet it in a Role. Otherwise Leaf may size the leaves of the usual one.
	Like handle
	Role role
	Leaf *int
}

func (c *call) accurateTo(want accuracy) tqsio.Options {
	o := tqsio.Options{Build: []tqs.Option{tqs.Threads(c.Threads), tqs.Memory(c.Memory), tqs.MaxRank(want.MaxRank)}, Report: &c.report}
	if want.Tol != nil {
		o.Build = append(o.Build, tqs.Tol(*want.Tol))
	}
	return o
}

func (c *call) options(b building) (tqsio.Options, error) {
	o := c.accurateTo(b.accuracy)
	o.Leaf = b.Leaf
	if b.Cluster != 0 {
		cluster, err := held[*coordinator.Cluster](c, b.Cluster)
		if err != nil {
			return o, err
		}
		o.Build = append(o.Build, cluster.Place())
	}
	if b.Like != 0 {
		like, err := held[*matrix](c, b.Like)
		if err != nil {
			return o, err
		}
		o.Fit = b.Role.treeBeside(like.Tree())
	}
	return o, nil
}

// optionsAndTree also returns the tree for a matrix of a size: Like's, or else that of ofLeaf, or nil to leave the choice to package tqs.
func (c *call) optionsAndTree(b building, rows, cols int, ofLeaf func(rows, cols, leaf int) (*tqs.Tree, error)) (o tqsio.Options, t *tqs.Tree, err error) {
	switch o, err = c.options(b); {
	case err != nil:
	case o.Fit != nil:
		t, err = o.Fit.Fit(rows, cols)
	case o.Leaf != nil:
		t, err = ofLeaf(rows, cols, *o.Leaf)
	}
	return o, t, err
}
