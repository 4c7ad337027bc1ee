package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	headingKey = "heading"
	ownHeading = "Flags"
	helpWidth  = 110
)

// Under lists the flags that add defines under a heading of the help.
func Under(heading string, flags *pflag.FlagSet, add func()) {
	earlier := map[string]bool{}
	flags.VisitAll(func(f *pflag.Flag) { earlier[f.Name] = true })
	add()
	flags.VisitAll(func(f *pflag.Flag) {
		if !earlier[f.Name] {
			_ = flags.SetAnnotation(f.Name, headingKey, []string{heading}) // fails only for an unknown flag
		}
	})
}

// AddGroup adds commands that the help lists under one heading.
func AddGroup(root *cobra.Command, heading string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: heading, Title: heading})
	for _, c := range commands {
		c.GroupID = heading
	}
	root.AddCommand(commands...)
}

// printUsage stands in for cobra's, which has one list of all flags.
func printUsage(c *cobra.Command) error {
	out := c.OutOrStderr()
	if c.HasAvailableSubCommands() && !c.Runnable() {
		fmt.Fprintf(out, "Usage:\n  %s COMMAND [flags]\n", c.CommandPath())
	} else {
		fmt.Fprintf(out, "Usage:\n  %s\n", c.UseLine())
	}
	if c.HasExample() {
		fmt.Fprintf(out, "\nExamples:\n%s\n", c.Example)
	}
	printCommands(out, c)
	printFlags(out, c)
	if c.HasAvailableSubCommands() {
		fmt.Fprintf(out, "\nRun '%s COMMAND --help' for a command's flags and examples.\n", c.CommandPath())
	}
	return nil
}

func printCommands(out io.Writer, c *cobra.Command) {
	for _, group := range append(slices.Clone(c.Groups()), &cobra.Group{Title: "Other commands"}) {
		heading := "\n" + group.Title + ":\n"
		for _, sub := range c.Commands() {
			if sub.GroupID == group.ID && sub.IsAvailableCommand() {
				fmt.Fprintf(out, "%s  %-*s %s\n", heading, sub.NamePadding(), sub.Name(), sub.Short)
				heading = ""
			}
		}
	}
}

func printFlags(out io.Writer, c *cobra.Command) {
	headings, sets := []string{ownHeading}, map[string]*pflag.FlagSet{ownHeading: {}}
	file := func(f *pflag.Flag) {
		heading := ownHeading
		if given := f.Annotations[headingKey]; given != nil {
			heading = given[0]
		}
		if sets[heading] == nil {
			headings, sets[heading] = append(headings, heading), new(pflag.FlagSet)
		}
		sets[heading].AddFlag(f)
	}
	c.LocalFlags().VisitAll(file)
	c.InheritedFlags().VisitAll(file)
	for _, heading := range headings {
		fmt.Fprintf(out, "\n%s:\n%s", heading, sets[heading].FlagUsagesWrapped(helpWidth))
	}
}
