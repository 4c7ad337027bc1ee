//go:build unix

package test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// pages returns the manual's files, from the root of the checkout.
func pages() []string {
	names := []string{"README.md", "CONTRIBUTING.md"}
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

// needOf returns what follows "# needs" in a block's first line, if anything.
func needOf(block string) string {
	if match := regexp.MustCompile(`^# needs (.*)`).FindStringSubmatch(block); match != nil {
		return match[1]
	}
	return ""
}

// needing returns the shell blocks of all pages that have one need.
func needing(t *testing.T, need string) (code []string) {
	for _, page := range pages() {
		for _, block := range blocks(page, "sh") {
			if needOf(block) == need {
				code = append(code, block)
			}
		}
	}
	if code == nil {
		t.Fatalf("no block of the manual needs %s", need)
	}
	return code
}

// script returns a page's shell blocks that need nothing, but for the lines that run these tests themselves.
func script(page string) (text string) {
	for _, block := range blocks(page, "sh") {
		if needOf(block) == "" {
			text += regexp.MustCompile(`(?m)^(go test |\.ci/run).*\n`).ReplaceAllString(block, "")
		}
	}
	return text
}
