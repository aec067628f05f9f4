package fused

// These loops make up the dense product of a sparse factorization. Matrices are
// stored by columns. The assembly checks nothing, and rounds a number of rows up
// to a multiple of TileStep: the extra rows must exist, and get garbage.

const (
	// TileRows is the most rows of a tile.
	TileRows = 24
	// TileStep is what the rows of a tile are rounded up to.
	TileStep = 8
)

// ScaleColumns stores a[k·stride+i]·d[k·stride+k] in dst[k·dstStride+i], for i
// below rows and k below columns.
func ScaleColumns(dst []float64, dstStride int, a, d []float64, stride, rows, columns int) {
	scaleColumns(dst, dstStride, a, d, stride, rows, columns)
}

func scaleColumnsGo(dst []float64, dstStride int, a, d []float64, stride, rows, columns int) {
	for k := range columns {
		to, scale := dst[k*dstStride:][:rows], d[k*stride+k]
		for i, v := range a[k*stride:][:rows] {
			to[i] = scale * v
		}
	}
}

// SubtractProduct subtracts Σₖ a[k·aStride+i]·b[k·bStride+j] from c[offset[j]+i],
// for i below rows, which is at most TileRows, and k below depth, which is positive.
func SubtractProduct(c []float64, offset []int32, a []float64, aStride int, b []float64, bStride, rows, depth int) {
	subtractProduct(c, offset, a, aStride, b, bStride, rows, depth)
}

func subtractProductGo(c []float64, offset []int32, a []float64, aStride int, b []float64, bStride, rows, depth int) {
	for j, o := range offset {
		column, i := c[o:][:rows], 0
		for ; i+4 <= rows; i += 4 {
			var s0, s1, s2, s3 float64
			for k := range depth {
				v, factor := a[k*aStride+i:][:4], b[k*bStride+j]
				s0, s1, s2, s3 = s0+v[0]*factor, s1+v[1]*factor, s2+v[2]*factor, s3+v[3]*factor
			}
			to := column[i:][:4]
			to[0], to[1], to[2], to[3] = to[0]-s0, to[1]-s1, to[2]-s2, to[3]-s3
		}
		for ; i < rows; i++ {
			var sum float64
			for k := range depth {
				sum += a[k*aStride+i] * b[k*bStride+j]
			}
			column[i] -= sum
		}
	}
}

// ScatterTile adds tile[j·TileRows+i] to c[offset[j]+row[i]]. It touches no other rows.
func ScatterTile(c []float64, offset, row []int32, tile []float64) { scatterTile(c, offset, row, tile) }

func scatterTileGo(c []float64, offset, row []int32, tile []float64) {
	for j, o := range offset {
		column := c[o:]
		for i, v := range tile[j*TileRows:][:len(row)] {
			column[row[i]] += v
		}
	}
}

// Prefetch asks for x to be brought into the cache.
func Prefetch(x []float64) { prefetch(x) }

func prefetchGo([]float64) {}
