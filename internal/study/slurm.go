// This file runs a sweep's shards as a job array on Slurm.

package study

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pacss/internal/outfile"
	"pacss/internal/readable"
)

const (
	firstPoll = 250 * time.Millisecond
	lastPoll  = 15 * time.Second
	// maxSilentPolls is how often in a row the controller may fail to answer: some minutes' worth.
	maxSilentPolls = 30
	maxNamedTasks  = 10
)

// batchScript is the same for every sweep. All that a user wrote reaches it as arguments, which neither the shell
// nor sbatch interprets. It opens its own log, since sbatch reads % and \ in the name of one.
const batchScript = `#!/bin/sh
# One task of a pacss sweep. Arguments: the folder for logs, the working folder, pacss, the number of shards,
# and then those of the sweep.
logs=$1 folder=$2 pacss=$3 shards=$4
shift 4
shard=$((${SLURM_ARRAY_TASK_ID:-0} + 1))
exec >"$logs/shard-$shard.log" 2>&1
cd "$folder" || exit
exec "$pacss" sweep --shard "$shard/$shards" --workers "${SLURM_CPUS_PER_TASK:-1}" "$@" >/dev/null
`

// A Cluster says how to run a sweep on Slurm.
type Cluster struct {
	Program string   // the path of pacss, which the nodes must share
	Args    []string // of "pacss sweep", with --out and without --shard
	Options []string // for sbatch
	Tasks   int      // the most in the array; 0 is one a point
	Note    func(string)
}

// Run submits the points that the table lacks, waits, and loads them. Its error names the tasks that failed.
// If ctx ends, it cancels the job.
func (c Cluster) Run(ctx context.Context, table *Table, folder *Folder, progress Progress) error {
	missing := table.Missing()
	if len(missing) == 0 {
		return nil
	}
	limit, err := arrayLimit()
	if err != nil {
		return err
	}
	shards := min(len(table.records), max(limit, 1), cmp.Or(c.Tasks, MaxPoints))
	logs, err := filepath.Abs(filepath.Join(folder.Path, "slurm"))
	if err != nil {
		return err
	}
	tasks := tasksFor(missing, shards)
	job, err := c.submit(logs, shards, tasks, limit > 0)
	if err != nil {
		return err
	}
	c.Note(fmt.Sprintf("Slurm job %s has %s for %s; its logs are in %s", job,
		readable.Plural(len(tasks), "task"), readable.Plural(len(missing), "point"), logs))
	states, err := await(ctx, job, len(tasks), progress)
	if ctx.Err() != nil {
		_, err = slurm("scancel", job)
	}
	if _, unread := folder.Load(table, Shard{}); unread != nil || err != nil || ctx.Err() != nil {
		return errors.Join(err, unread)
	}
	return failedTasks(job, tasksFor(table.Missing(), shards), states, logs)
}

func tasksFor(points []int, shards int) []int {
	tasks := readable.Each(points, func(point int) int { return point % shards })
	slices.Sort(tasks)
	return slices.Compact(tasks)
}

func (c Cluster) submit(logs string, shards int, tasks []int, asArray bool) (job string, err error) {
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(logs, 0o777); err != nil {
		return "", outfile.Failure(logs, err)
	}
	for _, task := range tasks {
		_ = os.Remove(logOf(logs, task)) // an earlier job's would be taken for this one's
	}
	script := filepath.Join(logs, "task.sh")
	if err := outfile.Write(script, func(w io.Writer) error {
		_, err := io.WriteString(w, batchScript)
		return err
	}); err != nil {
		return "", err
	}
	args := slices.Concat([]string{"--job-name=pacss", "--output=/dev/null"}, c.Options, []string{"--parsable"})
	if asArray {
		args = append(args, "--array="+ranges(tasks))
	}
	answer, err := slurm("sbatch", slices.Concat(args, []string{script, logs, here, c.Program, strconv.Itoa(shards)}, c.Args)...)
	if err != nil {
		return "", err
	}
	found := regexp.MustCompile(`(?m)^(\d+)(;.*)?$`).FindStringSubmatch(answer)
	if found == nil {
		return "", fmt.Errorf("sbatch gave no job number, but %q", answer)
	}
	return found[1], nil
}

func logOf(logs string, task int) string {
	return filepath.Join(logs, fmt.Sprintf("shard-%d.log", task+1))
}

// ranges writes ascending numbers as 0-3,7.
func ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		part := strconv.Itoa(numbers[i])
		first := i
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		if i > first {
			part += "-" + strconv.Itoa(numbers[i])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}

// arrayLimit returns the most tasks that the cluster takes in an array, which is 0 if it takes no arrays.
func arrayLimit() (int, error) {
	config, err := slurm("scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	limit := MaxPoints
	for _, setting := range regexp.MustCompile(`(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)`).FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(setting[1]); err == nil {
			limit = min(limit, n)
		}
	}
	return limit, nil
}

// await polls until no task of the job waits or runs, and returns the state in which each was last seen.
func await(ctx context.Context, job string, tasks int, progress Progress) (map[int]string, error) {
	ended := []string{"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "OUT_OF_MEMORY", "NODE_FAIL", "BOOT_FAIL", "DEADLINE", "PREEMPTED"}
	states, silent := map[int]string{}, 0
	for pause := firstPoll; ; pause = min(pause+pause/4, lastPoll) {
		select {
		case <-ctx.Done():
			return states, nil
		case <-time.After(pause):
		}
		listing, err := slurm("squeue", "--noheader", "--array", "--states=all", "--jobs="+job, "--format=%K %T %r")
		if err != nil && strings.Contains(err.Error(), "Invalid job id") {
			return states, nil // the controller forgets a job some minutes after its end
		} else if err != nil {
			if silent++; silent == maxSilentPolls {
				return nil, fmt.Errorf("%w\nJob %s may still be running; \"pacss merge\" gathers its points", err, job)
			}
			continue
		}
		silent = 0
		active, reason := 0, ""
		for line := range strings.Lines(listing) {
			if fields := strings.Fields(line); len(fields) >= 3 {
				task, _ := strconv.Atoi(fields[0]) // N/A without an array, whose one task is 0
				if states[task] = fields[1]; !slices.Contains(ended, fields[1]) {
					active++
				}
				if fields[1] == "PENDING" && fields[2] != "None" {
					reason = "; waiting: " + strings.Join(fields[2:], " ")
				}
			}
		}
		if active == 0 {
			return states, nil
		}
		progress.sayf("%d of %d tasks%s", tasks-active, tasks, reason)
	}
}

func failedTasks(job string, tasks []int, states map[int]string, logs string) error {
	if len(tasks) == 0 {
		return nil
	}
	lines := []string{fmt.Sprintf("%s of Slurm job %s failed:", readable.Plural(len(tasks), "task"), job)}
	for _, task := range tasks[:min(len(tasks), maxNamedTasks)] {
		said := "it left no log; the nodes must share the folder of --out, the model and pacss itself"
		if log, err := os.ReadFile(logOf(logs, task)); err == nil {
			firstLine, _, _ := strings.Cut(string(log), "\n")
			said = logOf(logs, task) + ": " + cmp.Or(readable.Line(firstLine), "empty")
		}
		lines = append(lines, fmt.Sprintf("  task %d, %s: %s", task, cmp.Or(states[task], "ended"), said))
	}
	return errors.New(strings.Join(append(lines, "The same command submits the missing points again."), "\n"))
}

// slurm runs one of Slurm's commands, and returns what it printed.
func slurm(program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.Command(program, args...)
	// A user's own defaults for squeue, such as a partition, could hide the job.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "SQUEUE_") })
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("--slurm needs Slurm's %s, which is not on the PATH; elsewhere, split a sweep with --shard", program)
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %s", program, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
	}
	return string(out), nil
}
