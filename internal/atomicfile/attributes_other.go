//go:build !linux

package atomicfile

func copyAttributes(_, _ string) {}
