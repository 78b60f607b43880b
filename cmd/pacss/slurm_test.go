package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// isolated starts a command with a network, host name and processes of its own, which all end with it.
var isolated = []string{"--net", "--uts", "--pid", "--mount-proc", "--fork", "--kill-child"}

// TestSlurm runs testdata/slurm/sweeps.sh on a real cluster of one node, which cluster.sh starts.
func TestSlurm(t *testing.T) {
	skip := t.Skipf
	if os.Getenv("CI") != "" {
		skip = t.Fatalf
	}
	for _, program := range []string{"slurmctld", "slurmd", "sbatch", "unshare", "ip"} {
		if _, err := exec.LookPath(program); err != nil {
			skip("the Slurm test needs %s (Debian: slurmctld slurmd slurm-client iproute2 util-linux)", program)
		}
	}
	if out, err := exec.Command("unshare", append(isolated, "true")...).CombinedOutput(); err != nil {
		skip("the Slurm test needs to be root, to make namespaces: %s", out)
	}
	t.Parallel()
	scripts, err := filepath.Abs("testdata/slurm")
	require.NoError(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "unshare", append(isolated, "sh", scripts+"/cluster.sh", scripts+"/sweeps.sh")...)
	cmd.Dir = t.TempDir()
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Contains(t, string(out), "all sweeps passed")
}
