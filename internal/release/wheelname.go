package main

import (
	"cmp"
	"regexp"
	"strings"
)

// platformTags returns the tags by which pip knows a target, or nil if there are none here.
// The programs are static, so any C library will do on Linux. Go itself needs macOS 12.
func platformTags(target string) []string {
	linux := func(machine string) []string {
		return []string{"manylinux2014_" + machine, "manylinux_2_17_" + machine, "musllinux_1_1_" + machine}
	}
	return map[string][]string{
		"linux/amd64":   linux("x86_64"),
		"linux/arm64":   linux("aarch64"),
		"linux/ppc64le": linux("ppc64le"),
		"linux/s390x":   linux("s390x"),
		"darwin/amd64":  {"macosx_12_0_x86_64"},
		"darwin/arm64":  {"macosx_12_0_arm64"},
		"windows/amd64": {"win_amd64"},
		"windows/arm64": {"win_arm64"},
	}[target]
}

var (
	// numbered splits a version into its numbers, the kind and the number of a pre-release, and the rest.
	numbered = regexp.MustCompile(`^v?(\d+(?:\.\d+)+)(?:-?(a|b|rc)(?:lpha|eta)?\.?(\d*))?([-+.].*)?$`)
	// afterItsTag matches what git describe or the Go tool add to a tag that exists. Any other ending comes before its release.
	afterItsTag  = regexp.MustCompile(`^(-\d+-g[0-9a-f]+|-dirty|\+|\.|$)`)
	alphanumeric = regexp.MustCompile(`[a-z0-9]+`)
	leadingZeros = regexp.MustCompile(`\b0+(\d+)\b`)
)

// pythonVersion spells a version in the normal form of PEP 440. What has no meaning there becomes a local label.
func pythonVersion(version string) string {
	public, rest := "0", strings.ToLower(version)
	if parts := numbered.FindStringSubmatch(rest); parts != nil {
		public, rest = parts[1], parts[4]
		if parts[2] != "" {
			public += parts[2] + cmp.Or(strings.TrimLeft(parts[3], "0"), "0")
		}
		if !afterItsTag.MatchString(rest) {
			public += ".dev0"
		}
	}
	if words := alphanumeric.FindAllString(rest, -1); words != nil {
		public += "+" + strings.Join(words, ".")
	}
	return leadingZeros.ReplaceAllString(public, "$1")
}
