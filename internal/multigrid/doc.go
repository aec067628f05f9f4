// Package multigrid is algebraic multigrid by smoothed aggregation (Vaněk, Mandel
// and Brezina, 1996), for sparse matrices that are symmetric or convective.
package multigrid
