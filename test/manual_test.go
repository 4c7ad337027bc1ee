//go:build unix

package test

import (
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// pages returns the manual's files, from the root of the checkout.
func pages() []string {
	names := []string{"README.md"}
	for _, path := range must(filepath.Glob("../docs/*.md")) {
		names = append(names, "docs/"+filepath.Base(path))
	}
	return names
}

func pageText(page string) string { return string(must(os.ReadFile(filepath.Join("..", page)))) }

// blocks returns a page's code in one language.
func blocks(page, language string) (code []string) {
	for _, match := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```$").FindAllStringSubmatch(pageText(page), -1) {
		code = append(code, match[1])
	}
	return code
}

// script returns what a page shows, but for a line that ends in "# needs …" or
// "# takes …", a block that starts with such a comment, and runs of these tests themselves.
func script(page string) (text string) {
	const mark = `# (needs|takes) .*\n`
	wholeBlock, oneLine := regexp.MustCompile(`^`+mark), regexp.MustCompile(`(?m)^(.*`+mark+`|go test .*\n)`)
	for _, block := range blocks(page, "sh") {
		if !wholeBlock.MatchString(block) {
			text += oneLine.ReplaceAllString(block, "")
		}
	}
	return text
}

// TestManual runs each page's commands in order, in a scratch copy of the checkout.
func TestManual(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the programs")
	}
	programs := t.TempDir()
	variables := []string{"GOBIN=" + programs, "PATH=" + programs + ":" + os.Getenv("PATH")}
	sources := copySources(t)
	shell{t, sources, variables}.run("go install ./cmd/...")
	for _, page := range pages() {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text, first := onFreePorts(script(page))
			printed := shell{t, sources, append([]string{"TQS_LISTEN=" + first}, variables...)}.run(text)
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
	t.Run("python", func(t *testing.T) {
		program := "PROGRAM=" + strings.Join(blocks("docs/numpy.md", "python"), "\n")
		for _, python := range []string{"python3", "/usr/bin/python3"} {
			if exec.Command(python, "-c", "import numpy, scipy").Run() == nil {
				shell{t, t.TempDir(), append([]string{program}, variables...)}.run(python + ` -c "$PROGRAM"`)
				return
			}
		}
		t.Skip("no python3 has NumPy and SciPy")
	})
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
		if page != "README.md" && !strings.Contains(pageText("README.md"), "("+page+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
}
