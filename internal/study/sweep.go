// This file runs the points of a sweep, several at a time.

package study

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"pacss/internal/analytic"
	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
)

// A Plan is everything that decides a sweep's numbers.
type Plan struct {
	Model string `json:"model"` // its title
	// Digest covers the contents of every file that the model reads, and not their paths.
	Digest   string   `json:"digest"`
	Design   Design   `json:"design"`
	Settings settings `json:"settings"`
}

// settings is the stored form of the flags that change numbers. Times are seconds.
type settings struct {
	Solve        bool     `json:"solve,omitempty"`
	Duration     *float64 `json:"duration,omitempty"`
	Warmup       *float64 `json:"warmup,omitempty"`
	AutoWarmup   bool     `json:"auto_warmup,omitempty"`
	Replications int      `json:"replications,omitempty"`
	Precision    float64  `json:"precision,omitempty"`
	Confidence   float64  `json:"confidence,omitempty"`
	Seed         *uint64  `json:"seed,omitempty"`
	Method       string   `json:"method,omitempty"`
	MaxTime      float64  `json:"max_time,omitempty"`
	Window       float64  `json:"window,omitempty"`
}

// A record is the outcome of one point.
type record struct {
	result.Point
	// Replicates has each metric's value in the first replications.
	Replicates map[string]result.Numbers `json:"replicates,omitempty"`
}

// maxReplicates is how many replications of a point are kept apart, for the intervals of effects.
const maxReplicates = 100

func (r *record) addReplicate(replication int, values map[string]float64) {
	for name, value := range values {
		if replication < maxReplicates && len(r.Replicates[name]) == replication {
			r.Replicates[name] = append(r.Replicates[name], value)
		}
	}
}

// A Sweep is a plan with the model that it is for.
type Sweep struct {
	Plan
	subject Subject
	options experiment.Options
	inputs  map[string]os.FileInfo
}

// NewSweep checks the model and the values of the params, before any run.
func NewSweep(subject Subject, design Design, o experiment.Options, solve bool) (*Sweep, error) {
	o.Brief = true
	s := &Sweep{Plan{Design: design}, subject, o, map[string]os.FileInfo{}}
	s.Settings = settings{solve, o.Duration, o.Warmup, o.AutoWarmup, o.Replications, o.Precision, o.Confidence, o.Seed,
		string(o.Method), o.MaxTime.Seconds(), o.Window}
	digest := sha256.New()
	var failure error
	compiled := false
	for _, params := range design.samples() {
		net, err := s.subject.with(params)
		if _, wrong := errors.AsType[*model.ParamError](err); wrong {
			return nil, err
		} else if err != nil {
			failure = cmp.Or(failure, err) // other values may be fine, and this one fails again as its point
			continue
		}
		if !compiled {
			if err := checkOptions(net, o); err != nil && !solve {
				return nil, err
			}
			s.subject.pin(net)
			s.Model, compiled = net.Title(), true
			_, _ = fmt.Fprintf(digest, "%q", *s.subject.Text)
		}
		for _, path := range net.Inputs()[1:] {
			if err := s.noteInput(path, digest); err != nil {
				return nil, err
			}
		}
	}
	if !compiled {
		return nil, failure
	}
	s.Digest = fmt.Sprintf("%x", digest.Sum(nil))
	return s, nil
}

// checkOptions finds a mistake in the options, by starting an experiment that is over at once.
func checkOptions(net model.Network, o experiment.Options) error {
	over, end := context.WithCancel(context.Background())
	end()
	if _, err := experiment.Execute(over, net, o); errors.As(err, new(experiment.OptionError)) {
		return err
	}
	return nil
}

// samples returns a few settings of the params that show every mistake in a value, and every file that one names.
func (d Design) samples() []map[string]string {
	samples := []map[string]string{d.params(0), d.params(d.Size() - 1)}
	for _, f := range d.Factors {
		for i, level := range f.Levels {
			if i > 0 && (i == len(f.Levels)/2 || parseNumber(strings.TrimPrefix(level, "-")) == nil) {
				sample := d.params(0)
				sample[f.Name] = level
				samples = append(samples, sample)
			}
		}
	}
	return slices.CompactFunc(samples, maps.Equal)
}

func (s *Sweep) noteInput(path string, digest io.Writer) error {
	info, err := os.Stat(path)
	if s.inputs[path] != nil || err != nil || !info.Mode().IsRegular() {
		return nil // the built-in library is no file
	}
	s.inputs[path] = info
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	_, _ = fmt.Fprint(digest, info.Size(), ":")
	_, err = io.Copy(digest, file)
	return err
}

// Inputs returns the paths of the files that the sweep reads.
func (s *Sweep) Inputs() []string {
	return append(slices.Sorted(maps.Keys(s.inputs)), s.subject.Path)
}

func (s *Sweep) checkInputs() error {
	for path, old := range s.inputs {
		if now, err := os.Stat(path); err != nil || now.Size() != old.Size() || !now.ModTime().Equal(old.ModTime()) {
			return fmt.Errorf("%s changed during the sweep, so its points would not belong together; start it again", path)
		}
	}
	return nil
}

// A Shard is every Count-th point of a sweep, from the Index-th on. The zero Shard is all of them.
type Shard struct{ Index, Count int }

// ParseShard reads "i/n". Shard 0 is shard n, so that schedulers may count from either 0 or 1.
func ParseShard(text string) (Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, badIndex := strconv.Atoi(i)
	count, badCount := strconv.Atoi(n)
	if badIndex != nil || badCount != nil || count < 1 || index < 0 || index > count {
		return Shard{}, errors.New("write i/n with i from 1 to n, such as 2/4")
	}
	return Shard{cmp.Or(index, count) - 1, count}, nil
}

func (s Shard) has(point int) bool { return s.Count == 0 || point%s.Count == s.Index }

// Run makes the shard's points that the table lacks, and stores each in the folder, if there is one.
// If ctx ends, the points under way are given up.
func (s *Sweep) Run(ctx context.Context, table *Table, shard Shard, folder *Folder, progress Progress) error {
	points := slices.DeleteFunc(table.Missing(), func(point int) bool { return !shard.has(point) })
	o, workers := s.options, workersOf(s.options)
	o.Workers = (workers + len(points) - 1) / max(1, len(points))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	var lock sync.Mutex
	done := 0
	progress.sayf("0 of %d points", len(points))
	for _, point := range points {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			r, err := s.runPoint(ctx, point, o)
			if r == nil || err != nil {
				return err
			}
			if folder != nil {
				if err := folder.store(point, r); err != nil {
					return err
				}
			}
			lock.Lock()
			defer lock.Unlock()
			done++
			progress.sayf("%d of %d points", done, len(points))
			return table.add(point, r)
		})
	}
	return group.Wait()
}

// runPoint returns nil if the point was given up. What is wrong with the model at this point is part of the record.
func (s *Sweep) runPoint(ctx context.Context, point int, o experiment.Options) (*record, error) {
	r := &record{}
	net, err := s.subject.with(s.Design.params(point))
	switch {
	case err != nil:
	case s.Settings.Solve:
		r.Run, err = analytic.Solve(net, analytic.Methods()[0])
	default:
		r.Replicates = map[string]result.Numbers{}
		o.Replicated = func(replication int, values map[string]float64) {
			addDerived(net, values)
			r.addReplicate(replication, values)
		}
		if r.Run, err = experiment.Execute(ctx, net, o); err == nil {
			analytic.Annotate(net, r.Run)
		}
	}
	if _, wrong := errors.AsType[experiment.OptionError](err); wrong {
		return nil, err
	}
	if ctx.Err() != nil && (r.Run == nil || r.Run.Partial != "") {
		return nil, nil
	}
	if err != nil {
		*r = record{Point: result.Point{Error: err.Error()}}
	} else {
		// Without these, a point is the same to the byte wherever and whenever it is made.
		r.Run.File, r.Run.WallTime, r.Run.RunTimeRatio, r.Run.Breakdowns = "", 0, 0, nil
	}
	return r, s.checkInputs()
}
