package format

// tileSize keeps a tile and its mirror image in the first-level cache.
const tileSize = 32

// reorderCopies reports whether toRowMajor needs a second array.
func reorderCopies(rows, cols int) bool { return rows != cols && min(rows, cols) > 1 }

// toRowMajor reorders a column-major rows×cols array: in place when it is square.
func toRowMajor(data []float64, rows, cols int) []float64 {
	if len(data) == 0 || rows == 1 || cols == 1 {
		return data
	}
	square, out := rows == cols, data
	if !square {
		out = make([]float64, len(data))
	}
	for top := 0; top < rows; top += tileSize {
		for left := 0; left < cols; left += tileSize {
			for i := top; i < min(top+tileSize, rows); i++ {
				for j := left; j < min(left+tileSize, cols); j++ {
					if !square {
						out[i*cols+j] = data[j*rows+i]
					} else if j < i {
						out[i*cols+j], out[j*rows+i] = out[j*rows+i], out[i*cols+j]
					}
				}
			}
		}
	}
	return out
}
