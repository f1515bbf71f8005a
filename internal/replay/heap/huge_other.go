//go:build !linux

package heap

func askForHugePages(_, _ int) {}
