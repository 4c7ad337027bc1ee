package kind

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/swc"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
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

// Peekable returns a reader of the same bytes whose kind Detect can tell. Nil stays nil.
func Peekable(stdin io.Reader) io.Reader {
	const reach = 64 << 10 // far enough to get past long comments
	if stdin == nil {
		return nil
	}
	return bufio.NewReaderSize(stdin, reach)
}

// Detect tells a file's kind by its extension or its first lines, and leaves any fault in it
// for the reader to report. It consumes nothing: a pipe goes by its extension alone, and
// standard input is looked at only if opts.Stdin is a *bufio.Reader, as far as its buffer reaches.
func Detect(ctx context.Context, path string, opts text.Options) (Kind, error) {
	if err := opts.Validate(); err != nil {
		return Matrix, err
	}
	switch text.Extension(path) {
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

func sniff(ctx context.Context, path string, opts text.Options) Kind {
	if stdin, canPeek := opts.Stdin.(*bufio.Reader); path == "-" && canPeek {
		opts.Stdin = bytes.NewReader(peek(ctx, stdin))
	} else if info, err := os.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
		return Matrix
	}
	opts.Progress = nil
	src, lines, err := text.OpenLines(ctx, path, opts)
	if err != nil {
		return Matrix
	}
	defer src.Close()
	isTree, isMarket, isGraph := false, false, edgelist.IsNetworkX(lines)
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
	spaced := swc.IsSpaced(lines)
	table := text.NewTable(lines, opts.Decimal, edgelist.EndLabels()...)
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
		func(word []byte) bool { return edgelist.EndLabels()[0].Matches(string(word)) })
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

func tableKind(t *text.Table, opts text.Options) Kind {
	if t.BeforeHeader() && opts.Header != text.No {
		return Edges
	}
	kind := Matrix
	var points swc.Sample
	for rows := 0; rows < sampleRows && t.Next(); rows++ {
		row := t.Cells
		ends := row
		if len(row) > 2 && row[0].IsDigits() {
			ends = row[1:] // past an index
		}
		if kind = Matrix; len(ends) >= 2 && edgelist.IsName(ends[0]) && edgelist.IsName(ends[1]) {
			kind = Edges
		}
		points.Add(row)
	}
	if points.IsMorphology() {
		return SWC
	}
	return kind
}
