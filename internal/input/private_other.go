//go:build !windows

package input

import (
	"errors"
	"os"
)

// privateFile returns a temporary file without a name, which the system frees however the process ends.
func privateFile() (*os.File, error) {
	file, err := os.CreateTemp("", "lodm-sort-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
