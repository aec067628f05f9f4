package fused

import "math"

// TriangleRows is how many rows MirrorRows takes at a time.
const TriangleRows = 4

// HighWord returns the upper 32 bits of the float64 with no others that is nearest to v.
func HighWord(v float64) uint32 { return uint32((math.Float64bits(v) + 1<<31) >> 32) }

// RoundedMatVec stores Ax + add in dst, for an even number of rows. a holds the high
// words of A's entries, for each pair of rows by columns. add may be dst.
func RoundedMatVec(dst []float64, a []uint32, x, add []float64) {
	roundedMatVec(dst, a[:len(dst)*len(x)], len(x), x, add[:len(dst)])
}

func roundedMatVecGo(dst []float64, a []uint32, stride int, x, add []float64) {
	for i := 0; i+1 < len(dst); i += 2 {
		var first, second float64
		for j, pair := 0, a[i*stride:]; j < len(x); j++ {
			first, second = first+joinWords(pair[2*j], 0)*x[j], second+joinWords(pair[2*j+1], 0)*x[j]
		}
		dst[i], dst[i+1] = first+add[i], second+add[i+1]
	}
}

// MirrorRows takes TriangleRows rows of a matrix A, with len(x) columns. It stores
// Ax in sums, and adds Aᵀ·weights to y.
func MirrorRows(sums *[TriangleRows]float64, y, a []float64, stride int, x, weights []float64) {
	mirrorRows(sums[:], y[:len(x)], a[:(TriangleRows-1)*stride+len(x)], stride, x, weights[:TriangleRows])
}

func mirrorRowsGo(sums, y, a []float64, stride int, x, weights []float64) {
	var s0, s1, s2, s3 float64
	r0, r1, r2, r3 := a[:len(x)], a[stride:][:len(x)], a[2*stride:][:len(x)], a[3*stride:][:len(x)]
	w0, w1, w2, w3 := weights[0], weights[1], weights[2], weights[3]
	for j, v := range x {
		s0, s1, s2, s3 = s0+r0[j]*v, s1+r1[j]*v, s2+r2[j]*v, s3+r3[j]*v
		y[j] += r0[j]*w0 + r1[j]*w1 + r2[j]*w2 + r3[j]*w3
	}
	sums[0], sums[1], sums[2], sums[3] = s0, s1, s2, s3
}
