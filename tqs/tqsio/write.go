package tqsio

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// WriteArray writes a .npy, .csv or .mtx file, by path's extension. Each keeps every bit of every entry, and CSV keeps the names too.
// The file appears whole or not at all.
func WriteArray(ctx context.Context, path string, x *Array) error {
	a, err := x.toFile()
	if err != nil {
		return err
	}
	return arrayfile.Write(ctx, path, a)
}

// WriteCSV writes what [WriteArray] would put in a .csv file. Complex entries look like (1+2j).
func WriteCSV(w io.Writer, x *Array) error {
	a, err := x.toFile()
	if err != nil {
		return err
	}
	return table.Write(w, a)
}

// WriteRanks writes CSV from,to,rank with a row for each direction of each edge of a's tree.
func WriteRanks(w io.Writer, a *Matrix) error {
	tree, out := a.Tree(), bufio.NewWriter(w)
	fmt.Fprintln(out, "from,to,rank")
	for edge := range a.Ranks() {
		fmt.Fprintf(out, "%s,%s,%d\n", text.NameCell(tree.Node(edge.From).Name), text.NameCell(tree.Node(edge.To).Name), edge.Rank)
	}
	return out.Flush()
}

// CheckWritable refuses a path where no file can be written, so that a program can fail before its work and not after it.
func CheckWritable(path string) error { return atomicfile.Check(path) }

// CheckArrayOutput is [CheckWritable] that also refuses an extension that [WriteArray] would.
func CheckArrayOutput(path string) error {
	if err := arrayfile.CheckOutput(path); err != nil {
		return err
	}
	return CheckWritable(path)
}
