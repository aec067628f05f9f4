package simd

import "github.com/varineq/varineq/internal/host/isa"

// MatVec stores Ax + add in dst. A has len(dst) rows and len(x) columns, and
// its row i starts at a[i*stride]. add may be nil or dst. dst must not overlap
// a or x.
func MatVec(dst, a []float64, stride int, x, add []float64) {
	checkMatrix(a, len(dst), len(x), stride)
	if add == nil {
		clear(dst)
		add = dst
	}
	if len(add) != len(dst) {
		panic(isa.BadLength)
	}
	if len(x) == 0 {
		copy(dst, add)
		return
	}
	// The second cache feeds one stream faster than several, if the loads are wide
	// enough to keep up. Shorter rows would not repay a sum across the lanes each.
	if isa.Active() == isa.AVX512 && len(x) >= 128 && len(x) <= 512 {
		rowDots(dst, a, stride, x, add)
		return
	}
	matVec(dst, a, stride, x, add)
}

func matVecGo(dst, a []float64, stride int, x, add []float64) {
	for i := range dst {
		dst[i] = dotGo(a[i*stride:][:len(x)], x) + add[i]
	}
}

// AddMatTransVec adds Aᵀx to dst. A has len(x) rows and len(dst) columns, and
// its row i starts at a[i*stride]. dst must not overlap a or x.
func AddMatTransVec(dst, a []float64, stride int, x []float64) {
	// The processor can prefetch only so many rows at once.
	const streams = 8
	checkMatrix(a, len(x), len(dst), stride)
	for i := 0; i < len(x) && len(dst) > 0; i += streams {
		matTransVec(dst, a[i*stride:], stride, x[i:min(i+streams, len(x))])
	}
}

func matTransVecGo(dst, a []float64, stride int, x []float64) {
	for i, weight := range x {
		for j, v := range a[i*stride:][:len(dst)] {
			dst[j] += weight * v
		}
	}
}

func checkMatrix(a []float64, rows, cols, stride int) {
	if rows == 0 || cols == 0 {
		return
	}
	// In floating point the product cannot wrap around.
	if stride < cols || float64(rows-1)*float64(stride)+float64(cols) > float64(len(a)) {
		panic(isa.BadLength)
	}
}
