// Package methods holds the methods that have a name, one to a file. Each stays
// exactly what its paper says.
package methods
