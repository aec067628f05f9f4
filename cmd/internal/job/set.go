package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/varineq/varineq/kernel"
)

var withRadius = map[string]func(radius float64) (kernel.Set, error){
	"simplex": kernel.NewSimplex,
	"ball":    kernel.NewBall,
	"l1-ball": kernel.NewL1Ball,
}

// blockSizes is one size that count blocks have, or the size of each.
type blockSizes struct {
	sizes []int
	count int
}

// set builds the set that the flags name, in n dimensions.
func (l *loader) set(n int) (kernel.Set, error) {
	blocks, err := l.blocks(n)
	if err != nil {
		return nil, err
	}
	switch l.Set {
	case "free":
		return kernel.Free(), nil
	case "orthant":
		return kernel.Orthant(), nil
	case "box":
		return l.box(n, blocks)
	case "cones":
		return l.copies(blocks, "--mu", l.Mu, kernel.NewCone)
	}
	return l.copies(blocks, "--radius", l.Radius, withRadius[l.Set])
}

func (l *loader) blocks(n int) (blockSizes, error) {
	values, err := l.values("--blocks", l.Blocks, float64(n), "")
	if err != nil {
		return blockSizes{}, err
	}
	b, total := blockSizes{count: len(values)}, 0
	for _, v := range values {
		if v != math.Trunc(v) || v < 1 || v > math.MaxInt32 {
			return b, fmt.Errorf("--blocks %s: the size %v is not a positive whole number", l.Blocks, v)
		}
		b.sizes, total = append(b.sizes, int(v)), total+int(v)
	}
	switch {
	case len(values) > 1 && total != n:
		return b, fmt.Errorf("--blocks %s: the sizes add up to %d, but there are %d unknowns", l.Blocks, total, n)
	case n%total != 0:
		return b, fmt.Errorf("--blocks %s: %d unknowns do not split into blocks of %d", l.Blocks, n, total)
	}
	b.count *= n / total
	return b, nil
}

// box takes bounds for all unknowns, for one block of a common size, or for one unknown.
func (l *loader) box(n int, blocks blockSizes) (set kernel.Set, err error) {
	lengths := []int{n}
	if len(blocks.sizes) == 1 {
		lengths = append(lengths, blocks.sizes[0])
	}
	lower, err := l.values("--lower", l.Lower, math.Inf(-1), "there are %d unknowns", lengths...)
	if err != nil {
		return nil, err
	}
	upper, err := l.values("--upper", l.Upper, math.Inf(1), "there are %d unknowns", lengths...)
	switch {
	case err != nil:
		return nil, err
	case len(lower) == 1 && len(upper) == 1:
		set, err = kernel.NewInterval(lower[0], upper[0])
	default:
		set, err = kernel.NewBox(repeatTo(lower, n), repeatTo(upper, n))
	}
	if err != nil {
		return nil, fmt.Errorf("--lower %s, --upper %s: %w", cmp.Or(l.Lower, "-inf"), cmp.Or(l.Upper, "inf"), err)
	}
	return set, nil
}

// copies gives each block a set that is built from its value of a flag.
func (l *loader) copies(blocks blockSizes, flag, v string, build func(float64) (kernel.Set, error)) (kernel.Set, error) {
	values, err := l.values(flag, v, 1, "there are %d blocks", blocks.count)
	if err != nil {
		return nil, err
	}
	sets := make([]kernel.Set, len(values))
	for i, value := range values {
		if sets[i], err = build(value); err != nil {
			return nil, fmt.Errorf("%s %s: %w", flag, v, err)
		}
	}
	switch {
	case blocks.count == 1:
		return sets[0], nil
	case len(sets) == 1 && len(blocks.sizes) == 1:
		return kernel.NewBlocks(sets[0], blocks.sizes[0])
	}
	return kernel.NewProduct(slices.Repeat(sets, blocks.count/len(sets)), slices.Repeat(blocks.sizes, blocks.count/len(blocks.sizes)))
}
