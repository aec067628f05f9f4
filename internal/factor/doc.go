// Package factor solves sparse linear systems by a supernodal factorization
// P·A·Pᵀ = L·D·U, with U = Lᵀ for a symmetric matrix.
//
// It never exchanges rows, so the structure of the factors follows from the
// pattern alone. That suits matrices which can be factored in any symmetric
// order: those that become positive definite, symmetric or not, when some rows
// change sign. Quasi-definite matrices are the symmetric ones among them.
//
// [Analyze] orders a pattern and predicts work and memory. [New] and the first
// factorization allocate the factors. After that, factoring and solving allocate
// nothing. Their bits do not depend on the number of workers.
package factor
