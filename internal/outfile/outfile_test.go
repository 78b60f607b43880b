package outfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// oldFile makes a file that holds "old", alone in its folder.
func oldFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.txt")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	return path
}

func assertAlone(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, want, string(got))
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, entries, 1, "temporary files are removed")
}

func onLinux(t *testing.T) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("needs Linux's devices, links and permissions")
	}
}

func TestReadersSeeOldOrNew(t *testing.T) {
	path := oldFile(t)
	require.NoError(t, Check(path))
	assertAlone(t, path, "old")

	broken := errors.New("broken")
	assert.ErrorIs(t, Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<16))
		during, _ := os.ReadFile(path)
		assert.Equal(t, "old", string(during))
		return broken
	}), broken)
	assertAlone(t, path, "old")

	require.NoError(t, Write(path, text("new")))
	assertAlone(t, path, "new")
}

func TestUnwritablePathsAreNamed(t *testing.T) {
	onLinux(t)
	path := oldFile(t)
	loop := filepath.Join(t.TempDir(), "loop")
	require.NoError(t, os.Symlink(loop, loop))
	for bad, why := range map[string]string{
		filepath.Dir(path):     "is a directory",
		path + "/inside":       "not a directory",
		path + ".d/result.txt": "its folder does not exist",
		loop:                   "its symbolic links form a loop",
	} {
		assert.EqualError(t, Check(bad), "cannot write "+bad+": "+why)
		assert.EqualError(t, Write(bad, text("new")), "cannot write "+bad+": "+why)
	}
	assertAlone(t, path, "old")
}

func TestLinksAndPermissionsAreKept(t *testing.T) {
	onLinux(t)
	path, link := oldFile(t), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.Symlink(path, link))
	assert.ErrorContains(t, Check(link, "absent", path), "would overwrite the input")

	require.NoError(t, Write(link, text("new")))
	assertAlone(t, path, "new")
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
}

func TestFullDisk(t *testing.T) {
	onLinux(t)
	assert.EqualError(t, Write("/dev/full", text("new")), "cannot write /dev/full: no space left on device")
}
