package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io/fs"
	"slices"
	"strings"
)

const entryPoints = `[console_scripts]
tqs-coord = tqs_programs:coord
tqs-worker = tqs_programs:worker
`

// wheel returns the Python package with a target's programs inside.
func wheel(checkout fs.FS, version, target string, programs []member) (member, error) {
	version, tags := pythonVersion(version), platformTags(target)
	stem := "tqs_cluster-" + version
	sources, err := pythonSources(checkout)
	if err != nil {
		return member{}, err
	}
	info, err := distInfo(checkout, version, tags)
	if err != nil {
		return member{}, err
	}
	members := slices.Concat(sources, under("tqs/bin", programs), under(stem+".dist-info", info))
	var out bytes.Buffer
	err = writeZip(&out, append(members, record(stem+".dist-info/RECORD", members)))
	return member{stem + "-py3-none-" + strings.Join(tags, ".") + ".whl", 0o644, out.Bytes()}, err
}

// pythonSources leaves out whatever else lies in the package's folder, such as bytecode.
func pythonSources(checkout fs.FS) ([]member, error) {
	folder, err := fs.Sub(checkout, "python")
	if err != nil {
		return nil, err
	}
	return collect(folder, 0o644, "tqs_programs.py", "tqs/*.py", "tqs/*/*.py", "tqs/py.typed")
}

// distInfo returns the files that describe a wheel, but for its RECORD.
func distInfo(checkout fs.FS, version string, tags []string) ([]member, error) {
	metadata, err := fs.ReadFile(checkout, "python/metadata.txt")
	if err != nil {
		return nil, err
	}
	description := "Wheel-Version: 1.0\nGenerator: tqs-cluster\nRoot-Is-Purelib: false\n"
	for _, tag := range tags {
		description += "Tag: py3-none-" + tag + "\n"
	}
	licence, err := collect(checkout, 0o644, licences)
	return append(licence,
		member{"METADATA", 0o644, fmt.Appendf(nil, "Metadata-Version: 2.1\nVersion: %s\n%s", version, metadata)},
		member{"WHEEL", 0o644, []byte(description)},
		member{"entry_points.txt", 0o644, []byte(entryPoints)}), err
}

// record lists the members with their digests, and itself without one.
func record(name string, members []member) member {
	var lines []byte
	for _, m := range members {
		digest := sha256.Sum256(m.content)
		lines = fmt.Appendf(lines, "%s,sha256=%s,%d\n", m.name, base64.RawURLEncoding.EncodeToString(digest[:]), len(m.content))
	}
	return member{name, 0o644, append(lines, name+",,\n"...)}
}
