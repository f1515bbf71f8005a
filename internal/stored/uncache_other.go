//go:build !linux

package stored

import "os"

// Uncache does nothing here.
func Uncache(*os.File) {}
