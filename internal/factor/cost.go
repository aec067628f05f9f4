package factor

// The costs are nanoseconds on a recent core, but fixed, so that no choice
// depends on the machine.
const (
	// WorkCost is that of a unit of an analysis's counted work.
	WorkCost = 5
	// entryCost is that of copying an entry of the matrix into the factors.
	entryCost = 2
	// multiplyCost is that of a multiplication and an addition in a dense product.
	multiplyCost = 0.025
	// scatterCost is that of subtracting an entry of a product from its place.
	scatterCost = 0.4
	// storageCost is the price that is put on the memory of an entry.
	storageCost = 2
	// solvesPerFactorization weighs the two costs when supernodes are merged.
	solvesPerFactorization = 4
	// dissectionGain is what nested dissection may be expected to save over a whole
	// run, in multiples of the arithmetic of one factorization.
	dissectionGain = 6
	// dissectionPatience is the multiple of its predicted cost at which it is given up.
	dissectionPatience = 4
)

// dissectionCost returns the cost of an analysis by nested dissection.
func dissectionCost(vertices, edges int) float64 { return 2000*float64(vertices) + 1000*float64(edges) }

// trapezoid returns the entries in width columns that have a full triangle and
// so many rows below it.
func trapezoid(width, below int32) int64 {
	w := int64(width)
	return w*(w+1)/2 + w*int64(below)
}

// multiplications returns those of eliminating such columns from one triangle.
func multiplications(width, below int32) float64 {
	w, m := float64(width), float64(below)
	return w * (m*(m+w) + w*w/3) / 2
}

// factorCost returns the cost of eliminating such columns from one triangle.
func factorCost(width, below int32) float64 {
	w, m := float64(width), float64(below)
	return 35 + 12*w + 8*m + w*(w+m) + scatterCost*m*m/2 + multiplyCost*multiplications(width, below)
}

// solveCost returns their cost in both sweeps of a solve, by plain or by vector loops.
func solveCost(width, below int32) float64 {
	w, m, entries := float64(width), float64(below), float64(trapezoid(width, below))
	return min(5+3*w+1.6*entries, 20+9*w+m+0.6*entries)
}

// totalCost is what merging supernodes lowers.
func totalCost(width, below int32) float64 {
	return factorCost(width, below) + solvesPerFactorization*solveCost(width, below) + storageCost*float64(trapezoid(width, below))
}
