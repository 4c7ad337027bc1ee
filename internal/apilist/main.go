// Command apilist prints the API of the public packages of the module in the current folder, one promise a line.
// With -keeps, it fails instead if the module has dropped or changed any line of an earlier listing.
//
// Unlike apidiff, it looks through aliases of internal types, so these may move but may not lose a field.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

func main() {
	earlier := flag.String("keeps", "", "a `file` with an earlier listing")
	flag.Parse()
	if err := run(".", *earlier, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "apilist:", err)
		os.Exit(1)
	}
}

func run(folder, earlier string, out io.Writer) error {
	packages, err := loadPublic(folder)
	if err != nil {
		return err
	}
	lines := list(packages)
	if earlier == "" {
		_, err := fmt.Fprintln(out, strings.Join(lines, "\n"))
		return err
	}
	promised, err := os.ReadFile(earlier)
	if err != nil {
		return err
	}
	broken := slices.DeleteFunc(strings.Split(strings.TrimSpace(string(promised)), "\n"), func(line string) bool {
		return slices.Contains(lines, strings.TrimSpace(line))
	})
	if len(broken) > 0 {
		return fmt.Errorf("these lines of %s were removed or changed:\n%s", earlier, strings.Join(broken, "\n"))
	}
	return nil
}
