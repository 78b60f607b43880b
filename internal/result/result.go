// Package result holds what a run or a study found, in the form in which it is stored. A stored result has all
// that its report needs. Times are seconds.
package result

// Format is the version of the stored form.
const Format = 1

// Run is the result of simulating or solving a model.
type Run struct {
	Model  string         `json:"model"` // its title
	File   string         `json:"file,omitempty"`
	Seed   uint64         `json:"seed"`
	Params map[string]any `json:"params"` // float64 or string
	// ParamTexts has the params as written, such as 50ms.
	ParamTexts map[string]string `json:"param_texts,omitempty"`
	Warnings   []string          `json:"warnings"`

	// Method is how the intervals were found ("batch means") or, if Solved is set, the values ("mean value analysis").
	Method       string  `json:"method,omitempty"`
	Solved       Solved  `json:"solved,omitempty"`
	Confidence   float64 `json:"confidence,omitempty"` // of the intervals, such as 0.95
	Replications int     `json:"replications,omitempty"`
	Partial      string  `json:"partial,omitempty"`    // why the run was cut short, as in "interrupted"
	Overloaded   bool    `json:"overloaded,omitempty"` // a line grew throughout the duration; a warning names it
	WallTime     float64 `json:"wall_time,omitempty"`
	RunTimeRatio float64 `json:"run_time_ratio,omitempty"` // wall time over simulated time

	Requirements []Requirement     `json:"requirements,omitempty"`
	Metrics      map[string]Metric `json:"metrics"`
	Owners       []Owner           `json:"owners,omitempty"` // in the order declared
	Breakdowns   []Breakdown       `json:"breakdowns,omitempty"`
	Holders      []Holder          `json:"holders,omitempty"`
	Background   []string          `json:"background,omitempty"` // the owners that steer or disturb the workload, and are no part of it
	Windows      []Window          `json:"windows,omitempty"`
	Histograms   []Histogram       `json:"histograms,omitempty"`
	Timelines    []Timeline        `json:"timelines,omitempty"`
	Trace        []TraceLine       `json:"trace,omitempty"`       // an excerpt
	TraceAsked   bool              `json:"trace_asked,omitempty"` // by the model's trace blocks
	Diagram      *Diagram          `json:"diagram,omitempty"`
}

// Solved says how good a solver's values are. It is empty for a simulation.
type Solved string

// The kinds of solution.
const (
	Exact       Solved = "exact"
	Approximate Solved = "approximate"
)

// Owner is something that has metrics. Their names begin with its Prefix.
type Owner struct {
	Name  string `json:"name"`            // as in web[2].cpu
	Kind  string `json:"kind"`            // the declaring word, or "run"
	Class string `json:"class,omitempty"` // a class or command
	Group bool   `json:"group,omitempty"` // whether it is a whole array
}

// Prefix returns the owner's name, followed by its class in brackets if it has one.
func (o Owner) Prefix() string {
	if o.Class == "" {
		return o.Name
	}
	return o.Name + "[" + o.Class + "]"
}

// Histogram is the distribution of a series. Reports merge its bins as they need.
type Histogram struct {
	Series string `json:"series"` // as in staff[edit].response
	Bins   []Bin  `json:"bins"`   // ascending; empty ones are left out
}

// Bin counts the observations between two values, which may be equal.
type Bin struct {
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Count int64   `json:"count"`
}

// Timeline is the course of a level or a series over the whole of one run, its warm-up included.
type Timeline struct {
	Name   string  `json:"name"`   // as in cpu.queue, or a var's or sample's name
	Ends   Numbers `json:"ends"`   // where each slice ends; the first begins at 0
	Values Numbers `json:"values"` // the mean in each slice; NaN if nothing was observed
}

// TraceLine is a line of an edited trace.
type TraceLine struct {
	Time  float64 `json:"time"`
	Who   string  `json:"who"`
	Block string  `json:"block"`
	Place string  `json:"place"`          // file:line
	Note  string  `json:"note,omitempty"` // what happened, as in "got cpu after waiting 3 ms"
}

// Diagram is a model's network, not yet laid out.
type Diagram struct {
	Groups []Group `json:"groups,omitempty"`
	Shapes []Shape `json:"shapes"`
	Arrows []Arrow `json:"arrows,omitempty"`
	Note   string  `json:"note,omitempty"` // what was left out
}

// Group is a frame around shapes. Groups are numbered from 1, and 0 is none.
type Group struct {
	Label  string `json:"label"`
	Parent int    `json:"parent,omitempty"` // an earlier group
}

// Shape is a declaration or block in a Diagram. Shapes are numbered from 0.
type Shape struct {
	Label string `json:"label"`
	Kind  string `json:"kind"`
	Group int    `json:"group,omitempty"`
}

// Arrow joins two shapes.
type Arrow struct {
	From  int    `json:"from"`
	To    int    `json:"to"`
	Label string `json:"label,omitempty"`
	Uses  bool   `json:"uses,omitempty"` // a reference to a resource, not a way that transactions go
}
