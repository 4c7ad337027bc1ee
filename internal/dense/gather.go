package dense

// GatherColumns sets dst to the columns of src that start a list.
func GatherColumns(dst, src Mat, columns []int32) {
	columns = columns[:dst.Cols]
	i := 0
	// Four rows share each look at the list, and its check.
	for ; i+4 <= dst.Rows && len(columns) > 0; i += 4 {
		to, from := func(i int) []float64 { return dst.Data[i*dst.Stride:][:len(columns)] }, func(i int) []float64 { return src.Data[i*src.Stride:][:src.Cols] }
		t0, t1, t2, t3, f0, f1, f2, f3 := to(i), to(i+1), to(i+2), to(i+3), from(i), from(i+1), from(i+2), from(i+3)
		for j, column := range columns {
			t0[j], t1[j], t2[j], t3[j] = f0[column], f1[column], f2[column], f3[column]
		}
	}
	for ; i < dst.Rows && len(columns) > 0; i++ {
		to, from := dst.Data[i*dst.Stride:][:len(columns)], src.Data[i*src.Stride:][:src.Cols]
		for j, column := range columns {
			to[j] = from[column]
		}
	}
}
