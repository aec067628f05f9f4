// Package multigrid is algebraic multigrid by smoothed aggregation (Vaněk, Mandel
// and Brezina, 1996), for sparse matrices that are symmetric or convective.
//
// Any unknowns can be held at zero. The prolongator is then cut off at them, and
// only the coarse rows near a change are formed again.
//
// No result depends on the number of workers, nor on earlier calls other than
// Renew. Once a hierarchy is built, nothing allocates.
package multigrid
