//go:build unix

// This file builds the programs, and runs them as whole processes on one core.

package main

import (
	"bytes"
	"encoding/json"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"
)

type bench struct{ folder, pacss, floor string }

func newBench() *bench {
	folder, err := os.MkdirTemp("", "speed")
	if err != nil {
		log.Fatal(err)
	}
	b := &bench{folder, filepath.Join(folder, "pacss"), filepath.Join(folder, "floor")}
	for program, source := range map[string]string{b.pacss: "./cmd/pacss", b.floor: "./" + home + "floor"} {
		if output, err := exec.Command("go", "build", "-o", program, source).CombinedOutput(); err != nil {
			b.fatalf("building %s: %v\n%s", source, err, output)
		}
	}
	return b
}

func (b *bench) close() { _ = os.RemoveAll(b.folder) }

func (b *bench) fatalf(format string, args ...any) {
	b.close()
	log.Fatalf(format, args...)
}

// model writes a model in place of the one before, and returns its path.
func (b *bench) model(text string) string {
	path := filepath.Join(b.folder, "model.pacss")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		b.fatalf("%v", err)
	}
	return path
}

type outcome struct {
	seconds, megabytes float64
	output             []byte
}

func (b *bench) run(command ...string) outcome {
	if taskset, err := exec.LookPath("taskset"); err == nil {
		command = append([]string{taskset, "-c", "0"}, command...)
	}
	var output, errors bytes.Buffer
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.Env = &output, &errors, append(os.Environ(), "GOMAXPROCS=1")
	began := time.Now()
	if err := cmd.Run(); err != nil {
		b.fatalf("%v: %v\n%s", command, err, &errors)
	}
	seconds, peak := time.Since(began).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" { // which alone counts bytes
		peak *= 1024
	}
	return outcome{seconds, peak / 1e6, output.Bytes()}
}

func (b *bench) simulate(model string, flags ...string) outcome {
	return b.run(append([]string{b.pacss, "run", model, "--format", "json"}, flags...)...)
}

func (b *bench) metric(o outcome, name string) float64 {
	var result struct {
		Metrics map[string]struct{ Value float64 }
	}
	if err := json.Unmarshal(o.output, &result); err != nil {
		b.fatalf("%v", err)
	}
	return result.Metrics[name].Value
}

// median measures n times.
func median(n int, measure func() float64) float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = measure()
	}
	slices.Sort(values)
	return values[n/2]
}
