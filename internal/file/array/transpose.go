package array

// TileSize keeps a tile and its mirror image in the first-level cache.
const TileSize = 32

// ReorderCopies reports whether ToRowMajor needs a second array.
func ReorderCopies(rows, cols int) bool { return rows != cols && min(rows, cols) > 1 }

// ToRowMajor reorders a column-major rows×cols array: in place when it is square.
func ToRowMajor(data []float64, rows, cols int) []float64 {
	if len(data) == 0 || rows == 1 || cols == 1 {
		return data
	}
	square, out := rows == cols, data
	if !square {
		out = make([]float64, len(data))
	}
	for top := 0; top < rows; top += TileSize {
		for left := 0; left < cols; left += TileSize {
			for i := top; i < min(top+TileSize, rows); i++ {
				for j := left; j < min(left+TileSize, cols); j++ {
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
