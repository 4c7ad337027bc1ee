package main

import (
	"bytes"
	"io/fs"
	"slices"
	"strings"
)

// bundle returns the archive of a target's programs and the manual, which unpacks into a folder of the same stem.
func bundle(checkout fs.FS, version, target string, programs []member) (member, error) {
	manual, err := collect(checkout, 0o644, "README.md", "CONTRIBUTING.md", licences, "docs", "examples/data")
	if err != nil {
		return member{}, err
	}
	extension, write := ".tar.gz", writeTarGzip
	if strings.HasPrefix(target, "windows/") {
		extension, write = ".zip", writeZip
	}
	stem := "tqs-cluster_" + version + "_" + strings.ReplaceAll(target, "/", "_")
	var out bytes.Buffer
	err = write(&out, under(stem, slices.Concat(programs, manual)))
	return member{stem + extension, 0o644, out.Bytes()}, err
}
