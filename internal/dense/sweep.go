package dense

// sweep is the application of reflectors first, first+step, …, count ≥ 1 in all,
// to a few packed vectors. The vectors stay in the L1 cache, and the assembly
// updates them by one or two reflectors in the same pass as it takes their
// products with the next. That nears the speed of GEMM without a block reflector.
type sweep struct {
	first, step, count int
	tau                []float64
	v                  []float64 // one reflector a row, as spellOut leaves it
	vStride            int
	length             int // of each reflector and vector
	vectors            int
	c                  []float64
	cStride            int
}

const (
	// panelEntries bounds the reflectors of one sweep, so that they stay in the L2 cache.
	panelEntries = 64 << 10
	// groupEntries bounds the vectors of one sweep, so that they stay in the L1 cache.
	groupEntries = 4 << 10
	// sweepWidth is the most rows in a sweep, or the machine vectors across a sweep of columns.
	sweepWidth = 4
)

// panelRows returns the most reflectors of this length that a sweep should take.
func panelRows(length int) int {
	if length*length <= panelEntries {
		return length
	}
	return max(panelEntries/length&^7, 8)
}

// spellOut writes the implicit entries of reflector i into its packed row: the
// one, and the zeros as far back as a pass shared with reflector i−3 reads.
func spellOut(row []float64, i int) {
	row[i] = 1
	for j := max(i-3, 0) &^ (cacheLine - 1); j < i; j++ {
		row[j] = 0
	}
}

// packWhole is pack that always zeroes the rest of each row's last vector.
func (s kernelSet) packWhole(dst *Mat, src strided) {
	if src.across != 1 && dst.Cols%cacheLine != 0 {
		last := dst.Cols &^ (cacheLine - 1)
		for i := range dst.Rows {
			*(*[cacheLine]float64)(dst.Data[i*dst.Stride+last:]) = [cacheLine]float64{}
		}
	}
	s.pack(dst, src)
}

// sweepAll applies the reflectors of s to the first n rows of c, a group at a time.
func (w *Work) sweepAll(s *sweep, c strided, n int) {
	set := w.kernels()
	width := sweepWidth * set.lanes()
	// Packed as columns, vectors need no sums across lanes, but half a sweep costs as much as a whole.
	asColumns := set != portable && s.length*width <= groupEntries
	for i := 0; i < n; i += s.vectors {
		part := c.from(i, 0)
		var group Mat
		if asColumns && 2*(n-i) > width {
			s.vectors = min(width, n-i)
			group = Mat{Rows: s.length, Cols: s.vectors, Stride: width, Data: w.reflected.take(s.length * width)}
			if s.vectors < width {
				clear(group.Data) // Leftover subnormals would slow the idle lanes.
			}
			part.transpose()
			set.pack(&group, part)
			s.c, s.cStride = group.Data, group.Stride
			set.sweepColumns(s)
		} else {
			s.vectors = min(sweepWidth, n-i)
			group = w.reflected.matrix(s.vectors, s.length)
			set.packWhole(&group, part)
			s.c, s.cStride = group.Data, group.Stride
			set.sweepRows(s)
		}
		set.unpack(part, &group)
	}
}

// sweepRowsGo performs s on vectors that are the rows of c.
func sweepRowsGo(s *sweep) {
	for t := range s.count {
		i := s.first + t*s.step
		v := s.v[i*s.vStride:][i:s.length]
		for r := range s.vectors {
			x := s.c[r*s.cStride:][i:s.length]
			axpyGo(x, -s.tau[i]*dotGo(v, x), v)
		}
	}
}
