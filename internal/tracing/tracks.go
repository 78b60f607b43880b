// This file writes tracks in the Trace Event format, which Perfetto opens. A declaration
// is one of its "processes", and a track one of its "threads".

package tracing

import (
	"bufio"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/table"
	"pacss/kernel"
)

type tracks struct {
	out      *bufio.Writer
	narrator *Narrator
	from     kernel.Time
	owners   map[string]*owner
	lastID   int // processes and threads share one series of numbers, as they do on Linux
	entries  int
	changed  []*counter // and not yet written
	now      kernel.Time
}

// owner is a declaration with its tracks.
type owner struct {
	id         int
	kind, lane string // lane is what its borrowed tracks are called
	made       int
	spare      []*track // the first made is last
	counters   map[string]*counter
}

type track struct {
	id    int
	owner *owner
}

// slice is a stretch of a track that has begun.
type slice struct {
	track *track
	name  string
	since kernel.Time
	args  map[string]any
}

type counter struct {
	owner          *owner
	name           string
	value, written float64
	changed        bool
}

// traceEvent is an entry of the file.
type traceEvent struct {
	Name     string         `json:"name"`
	Phase    string         `json:"ph"`
	Process  int            `json:"pid"`
	Thread   int            `json:"tid,omitempty"`
	Time     json.Number    `json:"ts,omitempty"`
	Duration json.Number    `json:"dur,omitempty"`
	Args     map[string]any `json:"args,omitempty"`
}

func (t *tracks) emit(e traceEvent) {
	t.entries++
	if t.entries > 1 {
		_ = t.out.WriteByte(',')
	}
	entry, _ := json.Marshal(e) // it holds only text and finite numbers
	_ = t.out.WriteByte('\n')
	_, _ = t.out.Write(entry) // Flush has the error
}

func (t *tracks) close() {
	t.writeCounters()
	_, _ = t.out.WriteString("\n]}\n")
}

// nanoseconds are the finest that Perfetto keeps. Both ends of a slice are rounded, so that slices nest.
func (t *tracks) nanoseconds(at kernel.Time) float64 {
	return math.Round(float64(at) * (1e9 / t.narrator.perSecond))
}

func microseconds(nanoseconds float64) json.Number {
	return json.Number(strconv.FormatFloat(nanoseconds/1000, 'f', -1, 64))
}

// declaredName returns the declaration that a unit, such as cpu[1], or a command belongs to.
func (t *tracks) declaredName(name string) string {
	if bracket := strings.LastIndexByte(name, '['); t.narrator.kindOf(name) == "" && bracket > 0 && t.narrator.kindOf(name[:bracket]) != "" {
		return name[:bracket]
	}
	return name
}

func (t *tracks) owner(name string) *owner {
	name = t.declaredName(name)
	if o := t.owners[name]; o != nil {
		return o
	}
	t.lastID++
	o := &owner{id: t.lastID, lane: "transactions", counters: map[string]*counter{}}
	if node := t.narrator.declared[name]; node != nil {
		o.kind = node.Word
		if discipline, _ := node.Arg("discipline"); discipline.Text == "ps" {
			o.lane = "share"
		} else if o.kind == "peripheral" {
			o.lane = "busy unit"
		} else if !table.Is(o.kind, table.Origin) {
			o.lane = "server"
		}
	}
	t.owners[name] = o
	t.emit(traceEvent{Name: "process_name", Phase: "M", Process: o.id, Args: map[string]any{"name": strings.TrimSpace(o.kind + " " + name)}})
	return o
}

func (t *tracks) newTrack(o *owner, name string) *track {
	t.lastID++
	o.made++
	t.emit(traceEvent{Name: "thread_name", Phase: "M", Process: o.id, Thread: t.lastID, Args: map[string]any{"name": name}})
	return &track{t.lastID, o}
}

// borrow returns an owner's first track that is not in use.
func (t *tracks) borrow(o *owner) *track {
	if len(o.spare) == 0 {
		return t.newTrack(o, o.lane+" "+strconv.Itoa(o.made))
	}
	first := o.spare[len(o.spare)-1]
	o.spare = o.spare[:len(o.spare)-1]
	return first
}

func (t *tracks) giveBack(used *track) {
	o := used.owner
	at, _ := slices.BinarySearchFunc(o.spare, used, func(a, b *track) int { return b.id - a.id })
	o.spare = slices.Insert(o.spare, at, used)
}

// finish writes the part of a slice that lies within the trace.
func (t *tracks) finish(s *slice, end kernel.Time) {
	if end < t.from || end == t.from && s.since < end {
		return
	}
	start := t.nanoseconds(max(s.since, t.from))
	t.emit(traceEvent{Name: s.name, Phase: "X", Process: s.track.owner.id, Thread: s.track.id,
		Time: microseconds(start), Duration: microseconds(t.nanoseconds(end) - start), Args: s.args})
}

// count changes a counter. Only its last value in an instant is written, so a request met at once leaves no spike.
func (t *tracks) count(o *owner, name string, by float64, now kernel.Time) {
	now = max(now, t.from)
	if now != t.now {
		t.writeCounters()
		t.now = now
	}
	c := o.counters[name]
	if c == nil {
		c = &counter{owner: o, name: name}
		o.counters[name] = c
	}
	c.value += by
	if !c.changed {
		c.changed, t.changed = true, append(t.changed, c)
	}
}

func (t *tracks) writeCounters() {
	for _, c := range t.changed {
		c.changed = false
		if c.value != c.written {
			c.written = c.value
			t.emit(traceEvent{Name: c.name, Phase: "C", Process: c.owner.id, Time: microseconds(t.nanoseconds(t.now)),
				Args: map[string]any{"count": c.value}})
		}
	}
	t.changed = t.changed[:0]
}
