//go:build unix

package test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

const goPage = "docs/go.md"

// runGoBlocks runs the page's whole program, and then its fragments inside testdata/fragments.go, which declares what they take as given.
func runGoBlocks(user shell) {
	code := blocks(goPage, "go")
	var calls string
	for _, fragment := range code[1:] {
		calls += "{\n" + checked(fragment) + "}\n"
	}
	program, address := onFreePorts(strings.Replace(pageText("test/testdata/fragments.go"), "// FRAGMENTS", calls, 1))
	must(0, os.WriteFile(filepath.Join(user.folder, "first.go"), []byte(code[0]), 0o600))
	must(0, os.WriteFile(filepath.Join(user.folder, "fragments.go"), []byte(program), 0o600))
	if printed := user.run("go run first.go"); printed != "[1.00 2.00]\n" {
		user.Errorf("the first program printed %s", printed)
	}
	user.run("tqs-worker --listen " + address + " &\ngo run fragments.go\nkill %1")
}

// checked makes a fragment use each variable that it declares, and check each error. A statement starts at the margin.
func checked(fragment string) string {
	statement := regexp.MustCompile(`(?m)^([\w, ]+) :?= .*\n(?:[\t}].*\n)*`)
	return statement.ReplaceAllStringFunc(fragment, func(text string) string {
		for name := range strings.SplitSeq(statement.FindStringSubmatch(text)[1], ", ") {
			switch name {
			case "err":
				text += "check(err)\n"
			case "_":
			default:
				text += fmt.Sprintln("_ =", name)
			}
		}
		return text
	})
}
