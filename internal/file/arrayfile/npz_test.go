package arrayfile

import (
	"archive/zip"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func npyMember(descr, shape, data string) string {
	return npyOf(descr, "False", "("+shape+")", data)
}

func npyIndices(values ...int8) string {
	data := make([]byte, len(values))
	for k, v := range values {
		data[k] = byte(v)
	}
	return npyMember("|i1", fmt.Sprint(len(values), ","), string(data))
}

func npzOf(t testing.TB, method uint16, members map[string]string) string {
	var b strings.Builder
	archive := zip.NewWriter(&b)
	for name, content := range members {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: method})
		must(t, err)
		_, err = w.Write([]byte(content))
		must(t, err)
	}
	must(t, archive.Close())
	return b.String()
}

// sparseMembers returns the arrays of [[1 0 2 0] [0 0 0 3]] in one of SciPy's layouts.
func sparseMembers(layout string) map[string]string {
	members := map[string]string{"format": npyMember("|S3", "", layout), "shape": npyIndices(2, 4), "data": npyMember("<f8", "3,", doubles(1, 2, 3))}
	maps.Copy(members, map[string]map[string]string{
		"coo": {"row": npyIndices(0, 0, 1), "col": npyIndices(0, 2, 3)},
		"csr": {"indptr": npyIndices(0, 2, 3), "indices": npyIndices(0, 2, 3)},
		"csc": {"indptr": npyIndices(0, 1, 1, 2, 3), "indices": npyIndices(0, 0, 1)},
		"bsr": {"indptr": npyIndices(0, 2), "indices": npyIndices(0, 1), "data": npyMember("<f8", "2, 2, 2", doubles(1, 0, 0, 0, 2, 0, 0, 3))},
		"dia": {"offsets": npyIndices(0, 2), "data": npyMember("<f8", "2, 4", doubles(1, 0, 9, 9, 9, 9, 2, 3))},
	}[layout])
	return members
}

func sparseLayouts() []string { return []string{"coo", "csr", "csc", "bsr", "dia"} }

func TestNPZ(t *testing.T) {
	want := matrix(2, 4, 1, 0, 2, 0, 0, 0, 0, 3)
	for _, layout := range sparseLayouts() {
		wantArray(t, npzOf(t, zip.Store, sparseMembers(layout)), text.Options{}, want)
		wantArray(t, npzOf(t, zip.Deflate, sparseMembers(layout)), text.Options{}, want)
	}
	members := sparseMembers("coo")
	members["format"] = npyMember("<U3", "", "c\x00\x00\x00o\x00\x00\x00o\x00\x00\x00")
	members["coords"] = npyMember("|u1", "2, 3", "\x00\x00\x01\x00\x02\x03")
	members["data"] = npyMember("<c16", "3,", doubles(1, 4, 2, 5, 3, 6))
	wantArray(t, npzOf(t, zip.Deflate, members), text.Options{}, plusI(want, 4, 0, 5, 0, 0, 0, 0, 6))
	wantArray(t, npzOf(t, zip.Store, map[string]string{"arr_0": npyIndices(1, 2)}), text.Options{}, vector(1, 2))
}

func TestBadNPZ(t *testing.T) {
	with := func(name, content string) string {
		members := sparseMembers("csr")
		members[name] = content
		return npzOf(t, zip.Store, members)
	}
	whole := npzOf(t, zip.Store, sparseMembers("csr"))
	wantRefusals(t, map[string]string{
		with("indices", npyIndices(0, 4, 3)):                     "indices[1] is 4…0 to 3",
		with("indptr", npyIndices(0, 3, 2)):                      "do not fit",
		with("data", npyIndices(1, 2)):                           "do not fit",
		with("data", npyMember("<f8", "1000000000000,", "")):     `array "data"…too short`,
		with("shape", npyMember("<f8", "2,", doubles(2, 1e15))):  "memory",
		with("format", npyMember("|S3", "", "coo")):              `"row" is missing`,
		with("format", npyMember("|S3", "", "lil")):              `"lil"`,
		whole[:len(whole)/2]:                                     "cut short",
		strings.Replace(whole, doubles(3), doubles(4), 1):        "damaged",
		npzOf(t, zip.Store, map[string]string{"a": "", "b": ""}): `"a", "b"`,
	})
}

func FuzzNPZ(f *testing.F) {
	f.Add(uint8(1), uint8(0), npyIndices(2, 5))
	f.Add(uint8(3), uint8(1), npyMember("|i1", "2, 1, 2", "abcd"))
	f.Add(uint8(4), uint8(7), npyIndices(-1, 1))
	f.Fuzz(func(t *testing.T, layout, member uint8, content string) {
		members := sparseMembers(sparseLayouts()[layout%5])
		names := []string{"shape", "data", "indices", "indptr", "row", "col", "coords", "offsets", "format"}
		members[names[int(member)%len(names)]] = content
		checkAnyInput(t, npzOf(t, zip.Store, members), text.Options{})
	})
}
