package solvers

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/multigrid"
	"github.com/varineq/varineq/simd"
)

// slowModes checks SlowModes or Coordinates against n unknowns, and returns a copy
// of the modes that they give. There are none if both are nil.
func (s *Settings) slowModes(n int) (multigrid.Modes, error) {
	switch hasModes, hasCoordinates := !linear.IsNil(s.SlowModes), !linear.IsNil(s.Coordinates); {
	case hasModes && hasCoordinates:
		return multigrid.Modes{}, errors.New("both slow modes and coordinates are given; give one or the other")
	case hasModes:
		return givenModes(s.SlowModes, n)
	case hasCoordinates:
		return rigidModes(s.Coordinates, n)
	}
	return multigrid.Modes{}, nil
}

func givenModes(m mat.Matrix, n int) (none multigrid.Modes, err error) {
	rows, count := m.Dims()
	switch {
	case rows != n || n < 1:
		return none, fmt.Errorf("the slow modes have %d rows but there are %d unknowns; each mode is a column", rows, n)
	case count < 1 || count > multigrid.MaxModes:
		return none, fmt.Errorf("there are %d slow modes; there must be from 1 to %d", count, multigrid.MaxModes)
	}
	values, err := finiteRows("slow modes", m)
	if err != nil {
		return none, err
	}
	column := make([]float64, n)
	for mode := range count {
		if simd.MaxAbs(mat.Col(column, mode, values)) == 0 {
			return none, fmt.Errorf("slow mode %d is all zeros", mode)
		}
	}
	return multigrid.Modes{Count: count, Values: values.RawMatrix().Data}, nil
}

func rigidModes(m mat.Matrix, n int) (none multigrid.Modes, err error) {
	rows, axes := m.Dims()
	switch {
	case axes < 1 || axes > 3:
		return none, fmt.Errorf("the coordinates have %d columns; they need one for each axis, from 1 to 3", axes)
	case min(rows, n) < 1 || n%rows != 0 || n/rows > multigrid.MaxBlock:
		return none, fmt.Errorf("the coordinates have %d rows but there are %d unknowns; they need a row for each unknown, or for each node of up to %d unknowns",
			rows, n, multigrid.MaxBlock)
	}
	points, err := finiteRows("coordinates", m)
	if err != nil {
		return none, err
	}
	// With a row for each unknown, those of a node repeat its place.
	repeats := multigrid.MaxBlock / (n / rows)
	for !repeatsRows(points, repeats) {
		repeats--
	}
	nodes := make([]float64, 0, rows/repeats*axes)
	for i := 0; i < rows; i += repeats {
		nodes = append(nodes, points.RawRowView(i)...)
	}
	return multigrid.RigidMotions(nodes, axes, n/rows*repeats), nil
}

// repeatsRows reports whether the rows of m come in runs of so many equal ones.
func repeatsRows(m *mat.Dense, run int) bool {
	rows, _ := m.Dims()
	for i := range rows {
		if !slices.Equal(m.RawRowView(i), m.RawRowView(i-i%run)) {
			return false
		}
	}
	return rows%run == 0
}

// finiteRows returns a copy of m, or an error that names an entry that is not finite.
func finiteRows(name string, m mat.Matrix) (*mat.Dense, error) {
	dense := mat.DenseCopyOf(m)
	_, cols := dense.Dims()
	for k, v := range dense.RawMatrix().Data {
		if !linear.IsFinite(v) {
			return nil, fmt.Errorf("entry [%d, %d] of the %s is %v", k/cols, k%cols, name, v)
		}
	}
	return dense, nil
}
