package input

import (
	"crypto/rand"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// privateFile returns a temporary file that the system deletes however the process ends.
func privateFile() (*os.File, error) {
	name := filepath.Join(os.TempDir(), "lodm-sort-"+rand.Text())
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}
