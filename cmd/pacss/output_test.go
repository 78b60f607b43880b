package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestClosedPipeIsACleanError(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, reader.Close())
	defer func() { _ = writer.Close() }()

	var complaint strings.Builder
	cmd := exec.Command("pacss", "version")
	cmd.Stdout, cmd.Stderr = writer, &complaint
	require.Error(t, cmd.Run())
	assert.Equal(t, exitError, cmd.ProcessState.ExitCode(), "not death by SIGPIPE")
	assert.Regexp(t, `^cannot write /dev/stdout: .*pipe.*\n$`, complaint.String())
}
