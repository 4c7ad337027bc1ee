package cli

import "github.com/spf13/cobra"

// Words completes a flag's value from a list.
func Words(words ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

// Files completes the names of files with these extensions, or of all files if there are none.
func Files(extensions ...string) cobra.CompletionFunc {
	if len(extensions) == 0 {
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	}
	return cobra.FixedCompletions(extensions, cobra.ShellCompDirectiveFilterFileExt)
}

// Folders completes the names of folders.
func Folders() cobra.CompletionFunc {
	return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
}

// Complete gives completions to those of the named flags that c has. Its other flags then offer no files.
func Complete(c *cobra.Command, byFlag map[string]cobra.CompletionFunc) {
	c.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	for name, complete := range byFlag {
		_ = c.RegisterFlagCompletionFunc(name, complete) // fails for a flag that c lacks
	}
}
