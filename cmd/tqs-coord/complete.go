package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// addCompletion tells the shell what a command's operands and flags take.
func addCompletion(c *cobra.Command) {
	tables := []string{"csv", "tsv", "txt", "dat", "gz"}
	arrays := slices.Concat(tables, []string{"npy", "npz", "mtx"})
	matrices := slices.Concat(arrays, strings.Fields("tqs edges swc nwk newick tre tree phy nex nexus"))
	c.ValidArgsFunction = func(c *cobra.Command, given []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(given) >= len(operandNames(c)) {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return cli.Files(matrices...)(c, given, typed)
	}
	cli.Complete(c, map[string]cobra.CompletionFunc{
		"output":      cli.Files(outputExtensions(c)...),
		"plot":        cli.Files("png", "svg"),
		"points":      cli.Files(arrays...),
		"targets":     cli.Files(arrays...),
		"noise":       cli.Files(arrays...),
		"x0":          cli.Files(arrays...),
		"predict":     cli.Files(arrays...),
		"mean":        cli.Words("average"),
		"by":          cli.Files(arrays...),
		"mass":        cli.Files(matrices...),
		"nodes":       cli.Files(tables...),
		"input":       cli.Files(tables...),
		"equations":   cli.Files(),
		"checkpoint":  cli.Files(),
		"secret-file": cli.Files(),
		"tree":        completeTree,
		"kernel":      cli.Words(tqs.KernelNames()...),
		"method":      cli.Words("be\tbackward Euler", "cn\tCrank-Nicolson", "rk\tadaptive Runge-Kutta"),
		"solver":      cli.Words(solverNames()...),
		"date-order":  cli.Words("dmy", "mdy"),
		"decimal":     cli.Words("point", "comma"),
		"header":      cli.Words("yes", "no"),
		"index":       cli.Words("yes", "no"),
		"units":       cli.Words("um", "nm", "mm"),
		"encoding":    cli.Words("windows-1250", "windows-1251", "windows-1252", "shift_jis", "gbk", "euc-kr"),
	})
}

// outputExtensions reads them from the help of -o, which lists them.
func outputExtensions(c *cobra.Command) (extensions []string) {
	if flag := c.Flags().Lookup("output"); flag != nil {
		for word := range strings.FieldsSeq(flag.Usage) {
			if strings.HasPrefix(word, ".") {
				extensions = append(extensions, strings.Trim(word, ".,;)"))
			}
		}
	}
	return extensions
}

// completeTree offers the presets, and leaves the shell to offer files once none fits.
func completeTree(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	presets := slices.DeleteFunc([]string{"auto", "hss", "sss"}, func(name string) bool { return !strings.HasPrefix(name, typed) })
	return presets, cobra.ShellCompDirectiveDefault
}
