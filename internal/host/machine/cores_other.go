//go:build !linux

package machine

func allowedCores() []int { return firstCores() }
