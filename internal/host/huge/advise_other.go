//go:build !linux

package huge

func untouched(size int) []byte { return make([]byte, size) }

func release([]byte) {}
