package edgelist

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Options says how to read an edge list. Columns picks from, to and, optionally, the weight.
type Options struct {
	text.Options
	// Directed (--directed) makes a weight the rate of flow from the first node to the second.
	Directed bool
	// CountOnce (--count-once) takes an edge that is listed both ways for one edge.
	CountOnce bool
	// NodesPath (--nodes) names a table node,capacity,leak. Nodes that it omits have 1 and 0.
	NodesPath string
	// Values, if set, says that the network is read for equations, and gets what they want of capacity, leak and the
	// columns of NodesPath. The model's own capacities and leaks are then not to be used.
	Values *linear.Values
}

type edge struct {
	from, to int32
	line     int
	weight   float64
}

// edgeBytes is the size of an edge, and of its place in the order that byPair sorts.
const edgeBytes = 28

// edgeList holds a file's edges until all are known. Their nodes are in the model already.
type edgeList struct {
	src   *text.Source
	model *linear.Builder
	edges []edge
}

func (l *edgeList) add(from, to string, weight float64, line int) error {
	if err := linear.CheckCounts(l.src, len(l.model.Names)+1, len(l.edges)); err != nil {
		return err
	}
	if n := len(l.edges); n == cap(l.edges) {
		room := n + n/2 + 1
		if err := array.CheckMemory(l.src.Memory, edgeBytes*float64(room)); err != nil {
			return l.src.Errorf("reading the edges past line %d %w", line, err)
		}
		l.edges = append(make([]edge, 0, room), l.edges...)
	}
	l.edges = append(l.edges, edge{int32(l.model.Node(from, 1)), int32(l.model.Node(to, 1)), line, weight})
	return nil
}

// addFlows moves the edges into the model.
func (l *edgeList) addFlows() error {
	flows := 0
	for _, e := range l.edges {
		if e.from != e.to && e.weight != 0 {
			flows++
		}
	}
	if err := l.model.Reserve(l.src, flows); err != nil {
		return err
	}
	for _, e := range l.edges {
		l.model.Edge(int(e.from), int(e.to), e.weight)
	}
	l.edges = nil
	return nil
}

func (l *edgeList) note(format string, args ...any) {
	l.model.Note(l.src, format, args...)
}

// directedComment opens SNAP's files of directed graphs.
var directedComment = regexp.MustCompile(`^#\s*Directed (?:multi)?graph`)

// Read reads a table from,to,weight, or networkx's edge list, as the model C·ẋ = −(L + leak)·x + u.
// Nodes come in order of first appearance, and then those that only the nodes file has.
func Read(ctx context.Context, path string, o Options) (*linear.Model, error) {
	if n := len(o.Columns); n == 1 || n > 3 {
		return nil, fault.Inputf("%s: --columns has %s; give the columns from,to or from,to,weight", text.SourceName(path), text.QuoteList(o.Columns))
	}
	if o.Directed && o.CountOnce {
		return nil, fault.Inputf("--count-once joins the two ways of an edge, and --directed keeps them apart; give only one of the two")
	}
	src, lines, err := text.OpenLines(ctx, path, o.Options)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	l, read := &edgeList{src: src, model: linear.NewBuilder(o.Directed)}, readEdgeTable
	if !o.Directed && !o.CountOnce && slices.ContainsFunc(lines.Ahead(), directedComment.Match) {
		l.note("a comment calls the graph directed, but it is read as undirected; --directed keeps the directions")
	}
	if IsNetworkX(lines) {
		read = readNetworkX
	}
	if err := read(l, lines, o); err != nil {
		return nil, err
	}
	if err := l.settleRepeats(o); err != nil {
		return nil, err
	}
	switch {
	case o.Values != nil:
		err = l.readValues(ctx, o)
	case o.NodesPath != "":
		err = readNodes(ctx, o.NodesPath, o.Options, l)
	}
	if err != nil {
		return nil, err
	}
	if err := l.addFlows(); err != nil {
		return nil, err
	}
	l.noteLookalikes()
	return l.model.Finish(src)
}

// noteLookalikes points out the first two nodes that may be one, spelt in two ways.
func (l *edgeList) noteLookalikes() {
	loosely := func(name string) string { return strings.ToLower(strings.TrimRight(norm.NFKC.String(name), ". ")) }
	spellings := text.NewNameSet(loosely, len(l.model.Names))
	for _, name := range l.model.Names {
		if k, isNew := spellings.Add(name); !isNew && strings.ContainsFunc(loosely(name), unicode.IsLetter) {
			l.note("%s and %s are two nodes; spell them alike if they are one", text.Quote(spellings.Names[k]), text.Quote(name))
			return
		}
	}
}
