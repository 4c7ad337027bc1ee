//go:build unix

package test

import (
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestManual runs each page's commands in order, in a scratch copy of the checkout.
func TestManual(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the programs")
	}
	user := installed(t)
	for _, page := range pages() {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text, first := onFreePorts(script(page))
			printed := user.with(t, "TQS_LISTEN="+first).run(text)
			switch page {
			case "docs/simulate.md":
				checkFigures(t, printed, linearFigures())
			case "docs/equations-guide.md":
				checkFigures(t, printed, equationFigures())
			case "docs/control.md":
				checkFigures(t, printed, controlFigures())
			}
		})
	}
	t.Run("go", func(t *testing.T) { runGoBlocks(user.with(t)) })
	t.Run("several machines", func(t *testing.T) { runAsSeveralMachines(user.with(t)) })
	t.Run("launchers", func(t *testing.T) { runLaunchers(user.with(t)) })
}

// TestEveryExampleHasATest keeps a mark from excusing a block that nothing runs. The tests in python/tests run the Python blocks.
func TestEveryExampleHasATest(t *testing.T) {
	runBy := map[string]string{
		"several machines":  "TestManual",
		"an MPI or Slurm":   "TestManual",
		"Docker":            "TestContainers",
		"that repository":   "TestModuleFromGit",
		"minutes":           "TestRelease",
		"a release and pip": "TestRelease",
		"pip":               "TestPipInstall",
	}
	for _, page := range pages() {
		for _, block := range blocks(page, "sh") {
			if need := needOf(block); need != "" && runBy[need] == "" {
				t.Errorf("%s: no test runs a block that needs %s", page, need)
			}
		}
		if page != goPage && blocks(page, "go") != nil {
			t.Errorf("%s: only the Go blocks of %s are run", page, goPage)
		}
	}
}

// onFreePorts keeps a script away from any real cluster on this machine. first stands for the default address.
func onFreePorts(text string) (moved, first string) {
	var replacements []string
	for _, port := range []string{"7946", "7947", "7948"} {
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		defer func(c io.Closer) { _ = c.Close() }(listener)
		replacements = append(replacements, "127.0.0.1:"+port, listener.Addr().String())
	}
	return strings.NewReplacer(replacements...).Replace(text), replacements[1]
}

func TestLinksLeadSomewhere(t *testing.T) {
	notInAnchor := regexp.MustCompile(`[^\p{L}\d _-]`)
	for _, page := range pages() {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(pageText(page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			content, err := os.ReadFile(filepath.Join("..", target))
			found := err == nil && link[2] == ""
			for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(string(content), -1) {
				found = found || link[2] == strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-")
			}
			if !found {
				t.Errorf("%s: %s leads nowhere", page, link[0])
			}
		}
		if strings.HasPrefix(page, "docs/") && !strings.Contains(pageText("README.md"), "("+page+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
}
