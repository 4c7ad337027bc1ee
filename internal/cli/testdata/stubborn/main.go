// Command stubborn starts to write a file, and then does work that looks at no context and checks no budget.
package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
)

func main() {
	var memory cli.Memory
	root := &cobra.Command{Use: "stubborn WORK FILE", Args: cobra.ExactArgs(2), RunE: func(c *cobra.Command, args []string) error {
		_, stop := memory.Enforce(c.Context(), args[0])
		defer stop()
		if args[0] == "serve" {
			cli.ExpectSignal(c.Context())
		}
		return atomicfile.Write(c.Context(), args[1], func(io.Writer) error {
			fmt.Println("started")
			return work(args[0])
		})
	}}
	root.Flags().Var(&memory, "memory", "")
	cli.Main(root)
}

func work(kind string) error {
	var held [][]byte
	for {
		switch kind {
		case "refuse":
			return fault.Inputf("refused")
		case "creep":
			held = append(held, make([]byte, 1<<20))
			time.Sleep(time.Millisecond)
		case "leap":
			held = append(held, make([]byte, 1<<34))
		}
	}
}
