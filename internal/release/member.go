package main

import (
	"io/fs"
	"slices"
)

// licences matches the checkout's licence, if it has one.
const licences = "LICEN[CS]E*"

// member is a file in an archive, or in a release.
type member struct {
	name    string
	mode    fs.FileMode
	content []byte
}

// collect reads the files that match the patterns, and those in the folders that do.
func collect(source fs.FS, mode fs.FileMode, patterns ...string) (members []member, err error) {
	read := func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(source, path)
		members = append(members, member{path, mode, content})
		return err
	}
	for _, pattern := range patterns {
		roots, err := fs.Glob(source, pattern)
		if err != nil {
			return nil, err
		}
		for _, root := range roots {
			if err := fs.WalkDir(source, root, read); err != nil {
				return nil, err
			}
		}
	}
	return members, nil
}

// under returns the members moved into a folder.
func under(folder string, members []member) []member {
	moved := slices.Clone(members)
	for i := range moved {
		moved[i].name = folder + "/" + moved[i].name
	}
	return moved
}
