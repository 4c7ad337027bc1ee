package npz

import (
	"archive/zip"
	"bytes"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

const (
	// Magic opens every zip archive.
	Magic = "PK\x03\x04"
	cure  = "save it again with scipy.sparse.save_npz"
)

// archive is a zip file of .npy members.
type archive struct {
	src     *text.Source
	members map[string]*zip.File // by name, without ".npy"
}

// Read reads one of SciPy's sparse matrices, or the only array of an archive.
func Read(src *text.Source) (*array.Array, error) {
	z, err := openArchive(src)
	if err != nil {
		return nil, err
	}
	names := slices.Sorted(maps.Keys(z.members))
	switch {
	case z.members["format"] != nil:
		return z.readSparse()
	case len(names) == 0:
		return nil, src.Errorf("it is a zip archive, such as .xlsx, and holds no NumPy array; unpack it, or save one sheet as CSV")
	case len(names) > 1:
		return nil, src.Errorf("it holds the arrays %s; save one of them with numpy.save", text.QuoteList(names))
	}
	member, err := z.open(names[0])
	if err != nil {
		return nil, err
	}
	defer member.Close()
	return npy.Read(member)
}

// openArchive holds the archive in memory, since its directory is at the end and src may be a pipe.
func openArchive(src *text.Source) (*archive, error) {
	content, err := readWhole(src)
	if err != nil {
		return nil, err
	}
	z := &archive{src: src, members: map[string]*zip.File{}}
	directory, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, src.Errorf("the zip archive is cut short or damaged; copy or save it again")
	}
	for _, file := range directory.File {
		if name, ok := strings.CutSuffix(file.Name, ".npy"); ok {
			z.members[name] = file
		}
	}
	return z, nil
}

// readWhole checks the memory before each time that it makes room.
func readWhole(src *text.Source) (content []byte, err error) {
	room := array.SmallCount
	if src.SizeKnown {
		room = int(src.MaxSize) + 1 // so that the first read meets the end
	}
	for ; err == nil; room *= 2 {
		if err := array.CheckMemory(src.Memory, float64(room)); err != nil {
			return nil, src.Errorf("the archive %w", err)
		}
		content = append(make([]byte, 0, room), content...)
		var n int
		n, err = io.ReadFull(src, content[len(content):room])
		content = content[:len(content)+n]
	}
	if text.EndedEarly(err) {
		return content, nil
	}
	return nil, err
}

func (z *archive) open(name string) (*text.Source, error) {
	file := z.members[name]
	if file == nil {
		return nil, z.src.Errorf("the array %q is missing; %s", name, cure)
	}
	r, err := file.Open()
	if err != nil {
		return nil, z.src.Errorf("the array %s cannot be unpacked (%s); %s", text.Quote(name), err.Error(), cure)
	}
	return z.src.Member("array "+text.Quote(name), r, int64(min(file.UncompressedSize64, math.MaxInt64))), nil
}

// numbers reads a member in row-major order, and returns its shape.
func (z *archive) numbers(name string) (*array.Array, []int, error) {
	member, err := z.open(name)
	if err != nil {
		return nil, nil, err
	}
	defer member.Close()
	h, err := npy.ReadHeader(member, member.Name)
	if err != nil {
		return nil, nil, err
	}
	a, err := h.ReadData(member)
	if err == nil && h.ColumnMajor && len(h.Shape) == 3 && len(a.Dense) > 0 {
		// Each row holds one block, still by columns.
		for _, part := range [][]float64{a.Dense, a.Imag} {
			for block := range slices.Chunk(part, a.Cols) {
				copy(block, array.ToRowMajor(block, h.Shape[1], h.Shape[2]))
			}
		}
	}
	return a, h.Shape, err
}

// integers reads a member whose entries must be whole numbers from least to most.
func (z *archive) integers(name string, least, most int) ([]int, error) {
	a, _, err := z.numbers(name)
	if err != nil {
		return nil, err
	}
	if err := array.CheckMemory(z.src.Memory, array.DenseBytes(len(a.Dense), 1, false)); err != nil {
		return nil, z.src.Errorf("the array %s %w", text.Quote(name), err)
	}
	values := make([]int, len(a.Dense))
	for k, v := range a.Dense {
		if v != math.Trunc(v) || v < float64(least) || v > float64(most) {
			return nil, z.src.Errorf("%s[%d] is %v, not a whole number from %d to %d; %s", name, k, v, least, most, cure)
		}
		values[k] = int(v)
	}
	return values, nil
}

// layout returns SciPy's name for the layout: a string of bytes or of UTF-32, after the header's line.
func (z *archive) layout() (string, error) {
	member, err := z.open("format")
	if err != nil {
		return "", err
	}
	defer member.Close()
	content, err := member.Peek(1024)
	name := content[bytes.LastIndexByte(content, '\n')+1:]
	return strings.ReplaceAll(string(name), "\x00", ""), err
}
