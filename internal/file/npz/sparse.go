package npz

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// sparseReader turns one of SciPy's layouts into coordinates.
type sparseReader struct {
	*archive
	array     *array.Array
	data      *array.Array
	dataShape []int
}

func (z *archive) readSparse() (*array.Array, error) {
	layout, err := z.layout()
	if err != nil {
		return nil, err
	}
	r := &sparseReader{archive: z}
	read, known := map[string]func() error{"coo": r.readCOO, "csr": r.readCSR, "csc": r.readCSC, "bsr": r.readBSR, "dia": r.readDIA}[layout]
	if !known {
		return nil, z.src.Errorf("the sparse format %s is not known; save a.tocsr() with scipy.sparse.save_npz", text.Quote(layout))
	}
	shape, err := z.integers("shape", 0, array.MaxCount)
	if err != nil {
		return nil, err
	}
	if len(shape) != 2 {
		return nil, z.src.Errorf("the sparse array has %d dimensions; reshape it to a matrix", len(shape))
	}
	if r.data, r.dataShape, err = z.numbers("data"); err != nil {
		return nil, err
	}
	const numbersPerEntry = 3 // beside its value: its indices, and a copy of one as floats
	if err := array.CheckShape(z.src.Memory, shape[0], shape[1], array.DenseBytes(len(r.data.Dense), numbersPerEntry, false)); err != nil {
		return nil, z.src.Errorf("%w", err)
	}
	r.array = &array.Array{Rows: shape[0], Cols: shape[1], Sparse: &array.Coordinates{}, Epsilon: r.data.Epsilon}
	if r.data.Imag != nil {
		r.array.Imag = []float64{}
	}
	if err := read(); err != nil {
		return nil, err
	}
	return r.array, nil
}

func (r *sparseReader) mismatch() error {
	return r.src.Errorf("the sizes of its arrays do not fit together; %s", cure)
}

// takeData pairs the data, as it is, with the given rows and columns.
func (r *sparseReader) takeData(rows, cols []int) error {
	if len(rows) != len(r.data.Dense) || len(cols) != len(rows) {
		return r.mismatch()
	}
	r.array.Sparse, r.array.Imag = &array.Coordinates{I: rows, J: cols, V: r.data.Dense}, r.data.Imag
	return nil
}

// addNonZero places the data's k-th entry, unless it only pads a block or a diagonal.
func (r *sparseReader) addNonZero(i, j, k int) {
	c, re, im := r.array.Sparse, r.data.Dense, r.data.Imag
	if re[k] == 0 && (im == nil || im[k] == 0) {
		return
	}
	if c.I, c.J, c.V = append(c.I, i), append(c.J, j), append(c.V, re[k]); im != nil {
		r.array.Imag = append(r.array.Imag, im[k])
	}
}

func (r *sparseReader) readCOO() error {
	a := r.array
	if r.members["coords"] != nil {
		both, err := r.integers("coords", 0, max(a.Rows, a.Cols)-1)
		if err != nil {
			return err
		}
		rows, cols := slices.Clip(both[:len(both)/2]), both[len(both)/2:]
		if len(rows) > 0 && (slices.Max(rows) >= a.Rows || slices.Max(cols) >= a.Cols) {
			return r.mismatch()
		}
		return r.takeData(rows, cols)
	}
	rows, err := r.integers("row", 0, a.Rows-1)
	if err != nil {
		return err
	}
	cols, err := r.integers("col", 0, a.Cols-1)
	if err != nil {
		return err
	}
	return r.takeData(rows, cols)
}

func (r *sparseReader) readCSR() error {
	rows, cols, err := r.compressed(r.array.Rows, r.array.Cols)
	if err != nil {
		return err
	}
	return r.takeData(rows, cols)
}

func (r *sparseReader) readCSC() error {
	cols, rows, err := r.compressed(r.array.Cols, r.array.Rows)
	if err != nil {
		return err
	}
	return r.takeData(rows, cols)
}

// compressed expands indptr and indices into the two indices of each entry or block.
func (r *sparseReader) compressed(majors, minors int) (major, minor []int, err error) {
	if minor, err = r.integers("indices", 0, minors-1); err != nil {
		return nil, nil, err
	}
	starts, err := r.integers("indptr", 0, len(minor))
	if err != nil {
		return nil, nil, err
	}
	if len(starts) != majors+1 || starts[0] != 0 || starts[majors] != len(minor) || !slices.IsSorted(starts) {
		return nil, nil, r.mismatch()
	}
	major = make([]int, len(minor))
	for m := range majors {
		for k := starts[m]; k < starts[m+1]; k++ {
			major[k] = m
		}
	}
	return major, minor, nil
}

func (r *sparseReader) readBSR() error {
	a, shape := r.array, r.dataShape
	if len(shape) != 3 || shape[1] == 0 || shape[2] == 0 || a.Rows%shape[1] != 0 || a.Cols%shape[2] != 0 {
		return r.mismatch()
	}
	height, width := shape[1], shape[2]
	rows, cols, err := r.compressed(a.Rows/height, a.Cols/width)
	if err != nil {
		return err
	}
	if len(rows) != shape[0] {
		return r.mismatch()
	}
	for k := range r.data.Dense {
		block := k / width / height
		r.addNonZero(rows[block]*height+k/width%height, cols[block]*width+k%width, k)
	}
	return nil
}

func (r *sparseReader) readDIA() error {
	offsets, err := r.integers("offsets", -array.MaxCount, array.MaxCount)
	if err != nil {
		return err
	}
	if len(r.dataShape) != 2 || r.data.Rows != len(offsets) {
		return r.mismatch()
	}
	for d, offset := range offsets {
		for j := max(offset, 0); j < min(r.data.Cols, r.array.Cols, r.array.Rows+offset); j++ {
			r.addNonZero(j-offset, j, d*r.data.Cols+j)
		}
	}
	return nil
}
