package interior

import "math"

// The standard cone is {‖(x₁, x₂, …)‖ ≤ x₀}. A vector x has the eigenvalues
// x₀ ± ‖tail‖, and lies in the cone if neither is negative.

// dot is for short vectors, on which a call into assembly does not pay.
func dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// addScaled adds a·x to dst, for short vectors.
func addScaled(dst []float64, a float64, x []float64) {
	for i, v := range x {
		dst[i] += a * v
	}
}

func tailNorm(x []float64) float64 { return math.Sqrt(dot(x[1:], x[1:])) }

func eigenvalues(x []float64) (low, high float64) {
	norm := tailNorm(x)
	return x[0] - norm, x[0] + norm
}

// setEigenvalues changes those of x, and keeps its eigenvectors.
func setEigenvalues(x []float64, low, high float64) {
	if norm := tailNorm(x); norm > 0 {
		for i := range x {
			x[i] *= (high - low) / 2 / norm
		}
	} else {
		x[1] = (high - low) / 2
	}
	x[0] = (high + low) / 2
}

func projectCone(x []float64) {
	if low, high := eigenvalues(x); high <= 0 {
		clear(x)
	} else if low < 0 {
		setEigenvalues(x, 0, high)
	}
}

// rootDet returns the geometric mean of the eigenvalues.
func rootDet(x []float64) float64 {
	low, high := eigenvalues(x)
	return math.Sqrt(low * high)
}

// coneRate returns the reciprocal of the longest step along dx that stays in the
// cone, or a number that is not positive if there is none.
func coneRate(x, dx []float64) float64 {
	// The rotation that takes x to the axis keeps the cone.
	root := rootDet(x)
	head := (x[0]*dx[0] - dot(x[1:], dx[1:])) / root
	along := (head + dx[0]) / (x[0] + root)
	var square float64
	for i := 1; i < len(x); i++ {
		square += (dx[i] - along*x[i]) * (dx[i] - along*x[i])
	}
	return (math.Sqrt(square) - head) / root
}

// jordanProduct stores x∘y in x.
func jordanProduct(x, y []float64) {
	head := dot(x, y)
	for i := 1; i < len(x); i++ {
		x[i] = x[0]*y[i] + y[0]*x[i]
	}
	x[0] = head
}

// jordanDivide replaces x by the solution y of v∘y = x.
func jordanDivide(x, v []float64) {
	low, high := eigenvalues(v)
	x[0] = (v[0]*x[0] - dot(v[1:], x[1:])) / (low * high)
	for i := 1; i < len(x); i++ {
		x[i] = (x[i] - x[0]*v[i]) / v[0]
	}
}

// spectrum is a symmetric matrix on a cone's unknowns. It has the eigenvalue stiff
// along an axis (1, u)/√2, soft along (1, −u)/√2, and tangent on all the rest.
type spectrum struct{ stiff, tangent, soft float64 }

// components returns those of x along the stiff and the soft axis.
func components(axis, x []float64) (stiff, soft float64) {
	head, tail := axis[0]*x[0], dot(axis[1:], x[1:])
	return head + tail, head - tail
}

// addComponents adds multiples of the stiff and the soft axis to x.
func addComponents(x, axis []float64, stiff, soft float64) {
	x[0] += (stiff + soft) * axis[0]
	for i := 1; i < len(x); i++ {
		x[i] += (stiff - soft) * axis[i]
	}
}

// apply stores the product with x in dst, which may be x.
func (s spectrum) apply(dst, axis, x []float64) {
	stiff, soft := components(axis, x)
	for i, v := range x {
		dst[i] = s.tangent * v
	}
	addComponents(dst, axis, (s.stiff-s.tangent)*stiff, (s.soft-s.tangent)*soft)
}

func (s spectrum) squared() spectrum {
	return spectrum{s.stiff * s.stiff, s.tangent * s.tangent, s.soft * s.soft}
}

func (s spectrum) inverse() spectrum { return spectrum{1 / s.stiff, 1 / s.tangent, 1 / s.soft} }

// nesterovTodd returns the scaling W with W²z = w, and stores its axis.
func nesterovTodd(axis, z, w []float64) spectrum {
	rootZ, rootW := rootDet(z), rootDet(w)
	for i := range axis {
		axis[i] = w[i]/rootW - z[i]/rootZ
	}
	// The head and the norm of the tail are the cosh and sinh of one angle.
	head, norm := w[0]/rootW+z[0]/rootZ, tailNorm(axis)
	twiceGamma := math.Sqrt(2 + 2*max(dot(z, w)/(rootZ*rootW), 1))
	stretch, mean := max((head+norm)/twiceGamma, 1), math.Sqrt(rootW/rootZ)
	setEigenvalues(axis, 0, math.Sqrt2)
	return spectrum{mean * stretch, mean, mean / stretch}
}
