package factor

import "github.com/varineq/varineq/internal/fused"

const (
	// overread is how far the dense loops may read past the end of a column.
	overread = fused.TileStep
	// smallProduct is the most multiplications for which plain loops are faster.
	smallProduct = 48
)

// operands stand for left·D·rightᵀ. Both matrices have depth columns that lie
// stride apart, and D is the diagonal of a third such matrix, pivots.
type operands struct {
	left, right, pivots []float64
	stride, depth       int
}

// product is the workspace of a dense product.
type product struct {
	positions []int32
	// scaled holds right·D, and tile a part of the result on its way to scattered rows.
	scaled, tile []float64
	// offsets and tileOffsets hold where each column starts in the target and in tile.
	offsets, tileOffsets []int32
}

// scaledStride returns an odd number of cache lines that holds so many values,
// which spreads the columns of scaled over the whole cache.
func scaledStride(values int) int { return roundUp(values, fused.TileStep) | fused.TileStep }

func (p *product) allocate(tallest, widest int) {
	p.positions, p.offsets, p.tileOffsets = make([]int32, tallest), make([]int32, widest), make([]int32, widest)
	p.scaled, p.tile = make([]float64, widest*scaledStride(widest)), make([]float64, widest*fused.TileRows)
	for j := range p.tileOffsets {
		p.tileOffsets[j] = int32(j * fused.TileRows)
	}
}

func productBytes(tallest, widest int) int64 {
	return 4*int64(tallest) + 8*int64(widest*(1+scaledStride(widest)+fused.TileRows))
}

// subtract subtracts the first columns of a product from a block whose columns
// have the given height. Entry (i, j) goes to row positions[i] of column
// positions[j]. Entries above the diagonal of the block become garbage.
func (p *product) subtract(block []float64, height int, positions []int32, columns int, o operands) {
	if len(positions)*columns*o.depth <= smallProduct || o.depth == 1 && columns == 1 {
		subtractSmall(block, height, positions, columns, &o)
		return
	}
	stride := scaledStride(columns)
	fused.ScaleColumns(p.scaled, stride, o.right, o.pivots, o.stride, columns, o.depth)
	for j, position := range positions[:columns] {
		p.offsets[j] = position * int32(height)
	}
	for i := 0; i < len(positions); i += fused.TileRows {
		rows := positions[i:min(i+fused.TileRows, len(positions))]
		offsets := p.offsets[:min(columns, i+len(rows))]
		if len(rows)%fused.TileStep == 0 && int(rows[len(rows)-1]-rows[0]) == len(rows)-1 {
			fused.SubtractProduct(block[rows[0]:], offsets, o.left[i:], o.stride, p.scaled, stride, len(rows), o.depth)
			continue
		}
		clear(p.tile[:len(offsets)*fused.TileRows])
		fused.SubtractProduct(p.tile, p.tileOffsets[:len(offsets)], o.left[i:], o.stride, p.scaled, stride, len(rows), o.depth)
		fused.ScatterTile(block, offsets, rows, p.tile)
	}
}

func subtractSmall(block []float64, height int, positions []int32, columns int, o *operands) {
	for k := range o.depth {
		left, right, pivot := o.left[k*o.stride:][:len(positions)], o.right[k*o.stride:][:columns], o.pivots[k*o.stride+k]
		for j, r := range right {
			column, multiple := block[int(positions[j])*height:], pivot*r
			for i := j; i < len(positions); i++ {
				column[positions[i]] -= multiple * left[i]
			}
		}
	}
}
