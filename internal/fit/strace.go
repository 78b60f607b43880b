// This file reads the output of strace -ttt -T, with or without -f, from -o or from standard error.

package fit

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/workload"
)

// straceLine is a line of strace's own, as opposed to the traced program's.
type straceLine struct {
	pid             string // "" if the line has none
	seconds, micros float64
	rest            string
}

func parseStraceLine(text string) (l straceLine, ok bool) {
	text = strings.TrimSpace(text)
	if after, found := strings.CutPrefix(text, "[pid"); found {
		text = strings.TrimSpace(strings.Replace(after, "]", "", 1))
	}
	first, rest, _ := strings.Cut(text, " ")
	if pid, _, _ := strings.Cut(first, "<"); isDigits(pid) {
		l.pid = pid
		first, rest, _ = strings.Cut(strings.TrimSpace(rest), " ")
	}
	// The seconds since 1970 and their fraction don't fit into one float64.
	whole, fraction, _ := strings.Cut(first, ".")
	l.seconds, _ = strconv.ParseFloat(whole, 64)
	l.micros, _ = strconv.ParseFloat("0."+fraction+"e6", 64)
	l.rest = strings.TrimSpace(rest)
	return l, isDigits(whole) && isDigits(fraction) && len(whole) >= 9 && len(whole) <= 10
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// callDuration reads the <0.000012> that ends a line, and returns NaN if there is none.
func callDuration(text string) float64 {
	text, closed := strings.CutSuffix(strings.TrimSpace(text), ">")
	whole, fraction, _ := strings.Cut(text[strings.LastIndexByte(text, '<')+1:], ".")
	if !closed || !isDigits(whole) || !isDigits(fraction) || len(whole) > 7 {
		return math.NaN()
	}
	seconds, _ := strconv.ParseFloat(whole+"."+fraction, 64)
	return seconds
}

// straceReader keeps each process's last call open, since its duration may come on a later line.
type straceReader struct {
	sequences *sequences
	origin    float64
	open      map[string]*event // by pid; the living processes
	latest    *event
	children  map[string]bool // announced by "Process N attached"
	firstPID  string          // of the process whose first lines had none
	lives     int             // processes begun, which keeps a reused pid apart
}

func (s *sequences) readStrace(path string) error {
	lines, err := workload.OpenLines(path)
	if err != nil {
		return err
	}
	defer lines.Close()
	r := straceReader{sequences: s, open: map[string]*event{}, children: map[string]bool{}}
	for lines.Next() {
		if err := r.read(lines.Text()); err != nil {
			return fmt.Errorf("%s, row %d: %w", path, lines.Number(), err)
		}
	}
	if lines.Err() != nil {
		return lines.Err()
	}
	for _, pid := range slices.Sorted(maps.Keys(r.open)) {
		if err := s.add(*r.open[pid]); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	if s.events == 0 {
		return fmt.Errorf("%s has no system call with a time such as 1700000000.123456; record them with "+
			"strace -f -ttt -T -o FILE PROGRAM, or name the columns of a table with --time and --command", path)
	}
	return nil
}

func (r *straceReader) read(text string) error {
	if _, after, found := strings.Cut(text, "strace: Process "); found && strings.HasSuffix(after, " attached") && r.firstPID == "" && len(r.children) < MaxActors {
		r.children[strings.Clone(strings.TrimSuffix(after, " attached"))] = true
	}
	line, ok := parseStraceLine(text)
	if !ok {
		// The program's own output, or strace's, has split the line of the latest call.
		if r.latest != nil && math.IsNaN(r.latest.duration) && strings.Contains(text, " = ") {
			r.latest.duration = callDuration(text)
		}
		return nil
	}
	pid := r.identify(line.pid)
	previous := r.open[pid]
	name, _, isCall := strings.Cut(line.rest, "(")
	switch {
	case strings.HasPrefix(line.rest, "<...") && previous != nil:
		previous.duration, r.latest = callDuration(line.rest), previous
	case strings.HasPrefix(line.rest, "+++") && previous != nil:
		delete(r.open, pid)
		return r.sequences.add(*previous)
	case isCall && name != "" && !strings.ContainsAny(name, " <"):
		return r.begin(pid, name, line)
	}
	return nil
}

func (r *straceReader) begin(pid, name string, line straceLine) error {
	if len(name) > maxLabelBytes || len(pid) > maxLabelBytes || len(r.open) > MaxActors {
		return fmt.Errorf("there are more than the limit of %d processes, or a name is longer than %d bytes", MaxActors, maxLabelBytes)
	}
	if r.latest == nil {
		r.origin = line.seconds
	}
	r.latest = &event{step: strings.Clone(name), start: line.seconds - r.origin + line.micros/1e6, duration: callDuration(line.rest)}
	previous := r.open[pid]
	r.open[strings.Clone(pid)] = r.latest
	if previous == nil {
		r.lives++
		r.latest.actor = strconv.Itoa(r.lives)
		return nil
	}
	r.latest.actor = previous.actor
	return r.sequences.add(*previous)
}

// identify gives each process one key. On standard error, strace leaves out the pid while only one is alive.
func (r *straceReader) identify(pid string) string {
	if pid == "" && len(r.open) == 1 {
		for only := range r.open {
			return only
		}
	}
	if r.firstPID == "" && r.open[""] != nil && !r.children[pid] {
		r.firstPID = strings.Clone(pid)
	}
	if pid == r.firstPID {
		return ""
	}
	return pid
}
