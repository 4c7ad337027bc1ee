package network

import (
	"bufio"
	"bytes"
	"context"
	"os"
	"regexp"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

// Kind says which reader a file is for.
type Kind int

// The kinds of file. Matrix stands for anything that is none of the others, and Newick for NEXUS too.
const (
	Matrix Kind = iota
	Edges
	SWC
	Newick
)

// snapCounts is a comment that all of SNAP's edge lists have, whatever they call their columns.
var snapCounts = regexp.MustCompile(`^#\s*Nodes: \d+\s+Edges: \d+`)

// sampleRows is how many rows of a table decide its kind: enough to get past titles.
const sampleRows = 20

// Detect tells a file's kind by its extension or its first lines, and leaves any fault in it
// for the reader to report. It consumes nothing: a pipe goes by its extension alone, and
// standard input is looked at only if opts.Stdin is a *bufio.Reader, as far as its buffer reaches.
func Detect(ctx context.Context, path string, opts format.ReadOptions) (Kind, error) {
	if err := opts.Validate(); err != nil {
		return Matrix, err
	}
	switch format.Extension(path) {
	case ".swc", ".eswc":
		return SWC, nil
	case ".nwk", ".newick", ".nex", ".nexus", ".nxs", ".tre", ".trees", ".treefile", ".nhx":
		return Newick, nil
	case ".edges", ".edgelist":
		return Edges, nil
	case ".mtx", ".npy", ".npz", ".tqs":
		return Matrix, nil
	}
	return sniff(ctx, path, opts), ctx.Err()
}

func sniff(ctx context.Context, path string, opts format.ReadOptions) Kind {
	if stdin, canPeek := opts.Stdin.(*bufio.Reader); path == "-" && canPeek {
		opts.Stdin = bytes.NewReader(peek(ctx, stdin))
	} else if info, err := os.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
		return Matrix
	}
	opts.Progress = nil
	src, lines, err := format.OpenText(ctx, path, opts)
	if err != nil {
		return Matrix
	}
	defer src.Close()
	isTree, isMarket, isGraph := false, false, isNetworkX(lines)
	lines.SkipWhile(func(line []byte) bool {
		isTree, isMarket = opensTree(bytes.TrimSpace(line)), text.IsMarketBanner(line)
		isGraph = isGraph || snapCounts.Match(line)
		return !isTree && !isMarket && text.IsBlankOrComment(line) && !namesEnds(line)
	})
	switch {
	case isMarket:
		return Matrix
	case isGraph:
		return Edges
	case isTree:
		return Newick
	}
	spaced := isSpacedLikeSWC(lines)
	table := text.NewTable(lines, opts.Decimal, endLabels()...)
	if spaced {
		table.SplitOnAnySpace()
	}
	return tableKind(table, opts)
}

// peek returns the start of a stream, or nothing if ctx ends first.
func peek(ctx context.Context, r *bufio.Reader) []byte {
	peeked := make(chan []byte, 1)
	go func() {
		head, _ := r.Peek(r.Size())
		peeked <- bytes.Clone(head)
	}()
	select {
	case head := <-peeked:
		return head
	case <-ctx.Done():
		return nil
	}
}

// namesEnds knows a comment that may be an edge list's header.
func namesEnds(line []byte) bool {
	return slices.ContainsFunc(bytes.FieldsFunc(line, func(r rune) bool { return bytes.ContainsRune([]byte("#%,;\t "), r) }),
		func(word []byte) bool { return endLabels()[0].Matches(string(word)) })
}

// opensTree tells Newick's first parenthesis from that of a complex number or a unit.
func opensTree(line []byte) bool {
	if text.IsNexusBanner(line) || bytes.HasPrefix(line, []byte("[&")) {
		return true
	}
	inside, _, closed := bytes.Cut(line, []byte(")"))
	return bytes.HasPrefix(line, []byte("(")) &&
		(!closed || bytes.ContainsAny(inside[1:], "(,:") && !text.Cell{Text: line[:len(inside)+1]}.IsNumber())
}

func tableKind(t *text.Table, opts format.ReadOptions) Kind {
	if t.BeforeHeader() && opts.Header != format.No {
		return Edges
	}
	kind, points := Matrix, 0
	ids := map[string]bool{"-1": true}
	for rows := 0; rows < sampleRows && t.Next(); rows++ {
		row := t.Cells
		ends := row
		if len(row) > 2 && row[0].IsDigits() {
			ends = row[1:] // past an index
		}
		if kind = Matrix; len(ends) >= 2 && isName(ends[0]) && isName(ends[1]) {
			kind = Edges
		}
		if points == rows && text.Filled(row) == swcColumns && row[idColumn].IsDigits() && row[typeColumn].IsDigits() &&
			!ids[string(row[idColumn].Text)] && ids[string(row[parentColumn].Text)] {
			ids[string(row[idColumn].Text)] = true
			points++
		} else {
			points = 0
		}
	}
	// A square table is far likelier to be a matrix.
	if points > 2 && points != swcColumns {
		return SWC
	}
	return kind
}
