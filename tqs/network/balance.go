package network

import (
	"context"
	"fmt"
	"math"

	"github.com/dustin/go-humanize/english"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// unsettledError says in a network's terms why it has no one steady state. It is a [tqs.SingularError] too.
type unsettledError struct{ words, node string }

func (e unsettledError) Error() string { return e.words }
func (e unsettledError) Unwrap() error { return &tqs.SingularError{Cond: math.Inf(1), Node: e.node} }

// checkBalance refuses inputs u that fill or drain a closed part, by more than the rounding of all that enters and leaves it.
// It returns the largest share of that which it has let pass.
func (q *question) checkBalance(ctx context.Context, z *nullSpace, u []float64) (passed float64, err error) {
	// No solve's error excuses more than this share, however ill-conditioned the network is.
	const mostExcused = 1e-3
	net, err := z.totals(ctx, u)
	if err != nil {
		return 0, err
	}
	sizes, err := q.inputSizes(ctx)
	if err != nil {
		return 0, err
	}
	z.linkError = 0 // the net inflow is meant to cancel, so its error is measured on the gross
	gross, err := z.totals(ctx, sizes)
	if err != nil {
		return 0, err
	}
	tol := decimalRounding + z.linkError
	if !z.parts.byColumns {
		tol += z.shapeError
	}
	var unbalanced []int
	for part := range net {
		switch share := math.Abs(net[part] / gross[part]); {
		case !dense.Finite(gross[part]):
			return 0, fault.Overflow("the sum of the inputs")
		case net[part] == 0:
		case share <= min(tol, mostExcused):
			passed = max(passed, share)
		default:
			unbalanced = append(unbalanced, part)
		}
	}
	if unbalanced != nil {
		return 0, z.imbalance(unbalanced[0], net[unbalanced[0]], len(unbalanced)-1, sizes)
	}
	return passed, nil
}

// inputSizes returns u as it would be if all the injections and held values were positive.
func (q *question) inputSizes(ctx context.Context) ([]float64, error) {
	positive := holds{nodes: q.holds.nodes}
	for _, v := range q.holds.values {
		positive.values = append(positive.values, math.Abs(v))
	}
	sizes, err := positive.feed(ctx, q.system.a.Real())
	if err != nil {
		return nil, err
	}
	for node, v := range sizes {
		sizes[node] = math.Abs(v)
	}
	for j, node := range q.inputs.nodes {
		sizes[node] += math.Abs(q.inputs.constants[j])
	}
	return sizes, nil
}

// imbalance words the error for a part with a net inflow. It names the node with the largest input, which the user knows.
func (z *nullSpace) imbalance(part int, net float64, others int, sizes []float64) error {
	size, weight := 0, 0.0
	for node, k := range z.parts.members {
		if k == part {
			size, weight = size+1, weight+z.shape[node]
		}
	}
	if !z.parts.byColumns {
		net *= float64(size) / weight // the weights then average 1, whichever node is the anchor
	}
	name, fate, flow, more := z.system.name(z.parts.best(byMagnitude(sizes))[part]), "fills", "inflow", ""
	if net < 0 {
		fate, flow = "drains", "outflow"
	}
	if others > 0 {
		more = fmt.Sprintf(" (%s out of balance too)", english.Plural(others, "other part is", "other parts are"))
	}
	return unsettledError{node: name, words: fmt.Sprintf(
		"there is no steady state: the part with node %q (%s) has no leak and a net %s of %.6g, so it %s without end%s; balance its inputs, give it a leak, or --hold one of its nodes",
		name, english.Plural(size, "node", ""), flow, math.Abs(net), fate, more)}
}
