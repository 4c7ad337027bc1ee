package tqsio

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/kind"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Options say how files are read and matrices built. The zero value opens every file that has only one meaning.
// A call heeds the fields that apply to its file, and a [Matrix] keeps them for what is computed from it.
type Options struct {
	// Build is passed to package tqs: a tolerance, a limit on memory, a cluster and so on. The limit binds the readers too.
	// With [tqs.Tol] (--tol) a matrix keeps that tolerance, whatever becomes of its answers.
	Build []tqs.Option
	// Place, if set, returns one more option before each build or load. It lets a caller wait for a cluster only once the file has proved sound.
	Place func(ctx context.Context) (tqs.Option, error)
	// InPanels leaves even a small .npy matrix on disk, and a kernel's points too, so that workers that have the file read their own rows.
	InPanels bool

	// Tree (--tree) is "hss", "sss", or the path of a tree file or of a .tqs. Empty or "auto" means the graph
	// of a sparse matrix, a split of a kernel's points, and otherwise "hss".
	Tree string
	// Leaf (--leaf) is the most rows of a leaf. Nil means [tqs.DefaultLeaf], or [tqs.DefaultPointLeaf] for a kernel.
	Leaf *int
	// Fit, if set, overrides Tree. It is the tree of a matrix that this one is to meet in a sum or a product.
	Fit *tqs.Tree
	// CheckSize, if set, may refuse a file's size as soon as that is known, which is long before a build ends.
	CheckSize func(name string, rows, cols int) error

	// Dynamics (--dynamics) has [Open] take an edge list or a cell for the A of its ẋ = A·x, which is −(L + leak) with each row over its node's capacity.
	Dynamics bool

	// Solver (--solver) is how [Matrix.Solve] solves.
	Solver tqs.Solver

	// Text, Edges, Cell and Phylogeny each apply to their kind of file.
	Text      TextOptions
	Edges     EdgeOptions
	Cell      CellOptions
	Phylogeny PhylogenyOptions

	// Stdin is read when a path is "-".
	Stdin io.Reader
	// Progress, if set, is told how far each stage has come: a file's reading, or a task of [tqs.TaskProgress]. The total is negative if it is not known.
	Progress func(stage string, done, total int64)
	// Report, if set, gathers the notes, warnings and times. Otherwise each matrix that is opened starts its own.
	Report *Report
}

// TextOptions settle what a text file leaves open.
type TextOptions struct {
	// Columns (--columns) picks and orders the columns, by label or by number from 1. For [Open] they are
	// from, to and optionally the weight, so they mark the file as an edge list.
	Columns []string
	// DropMissing (--drop-missing) leaves out a table's rows that lack a value.
	DropMissing bool
	// Header (--header) and Index (--index) are "yes" or "no": whether the first row, and the first column, hold labels.
	Header, Index string
	// Decimal (--decimal) is "point" or "comma".
	Decimal string
	// DateOrder (--date-order) is "dmy" or "mdy".
	DateOrder string
	// Encoding (--encoding) names the code page of text that is not Unicode, such as "windows-1252".
	Encoding string
}

// EdgeOptions say how to read an edge list. Any that is set marks a bare table of numbers as one.
type EdgeOptions struct {
	// Assume does only that.
	Assume bool
	// Directed (--directed) makes a weight the rate of flow from an edge's first node to its second.
	Directed bool
	// CountOnce (--count-once) takes an edge that is listed both ways for one edge.
	CountOnce bool
	// Nodes (--nodes) is the path of a table node,capacity,leak. Nodes that it omits have 1 and 0.
	// For [OpenGraph] the table may have any columns, and may be a cell's.
	Nodes string
}

// The properties of a cell that [CellOptions] leaves nil, which are usual in passive models.
const (
	DefaultRa = 100.0
	DefaultGm = 1e-4
	DefaultCm = 1.0
)

// CellOptions make an SWC morphology a passive cable.
type CellOptions struct {
	// Ra (--ra) is the axial resistivity in Ω·cm. Gm (--gm) is the membrane's conductance in S/cm², and Cm (--cm) its capacitance in µF/cm².
	Ra, Gm, Cm *float64
	// MinRadius (--min-radius) raises smaller radii, in µm. If it is 0, they must all be positive.
	MinRadius float64
	// Units (--units) is the file's unit of length, such as "nm" or "8nm". Empty means that of its header, or µm.
	Units string
}

// PhylogenyOptions say how to read a Newick or NEXUS tree.
type PhylogenyOptions struct {
	// BranchLength (--branch-length) is given to branches that have none. If it is nil, they are refused.
	BranchLength *float64
	// ZeroNegative (--zero-negative) counts any negative length as 0.
	ZeroNegative bool
}

// config is Options with their defaults filled in, and with what the options of package tqs choose.
type config struct {
	Options
	chosen job.Settings
}

func newConfig(o Options) *config {
	c := &config{Options: o}
	c.chosen.Tol = tqs.DefaultTol
	for _, option := range o.Build {
		job.Option(option).Apply(&c.chosen)
	}
	c.Build, c.Stdin, c.Report = slices.Clip(slices.Clone(o.Build)), kind.Peekable(o.Stdin), cmp.Or(o.Report, new(Report))
	return c
}

func (c *config) show(stage string, done, total int64) {
	if c.Progress != nil {
		c.Progress(stage, done, total)
	}
}

// begin announces a stage of unknown length.
func (c *config) begin(stage string) { c.show(stage, 0, -1) }

func (c *config) checkSize(name string, rows, cols int) error {
	if c.CheckSize == nil {
		return nil
	}
	return c.CheckSize(name, rows, cols)
}

// reading returns the options of the file readers.
func (c *config) reading() text.Options {
	t := c.Text
	return text.Options{
		Stdin: c.Stdin, Memory: c.chosen.Memory, Columns: t.Columns, DropMissing: t.DropMissing, Encoding: t.Encoding,
		Header: text.Answer(t.Header), Index: text.Answer(t.Index), Decimal: text.Decimal(t.Decimal), DateOrder: text.DateOrder(t.DateOrder),
	}
}

// building returns what a new matrix is made with.
func (c *config) building(ctx context.Context) ([]tqs.Option, error) {
	options := c.Build
	if c.Progress != nil {
		const steps = 1000 // finer than any bar
		options = append(options, tqs.TaskProgress(func(task string, done float64) { c.Progress(task, int64(done*steps), steps) }))
	}
	if c.Place == nil {
		return options, nil
	}
	place, err := c.Place(ctx)
	return append(options, place), err
}

func valueOr[T int | float64](given *T, fallback T) T {
	if given == nil {
		return fallback
	}
	return *given
}
