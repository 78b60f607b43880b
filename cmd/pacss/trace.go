// This file holds the --trace flags of "pacss run", and what else a report shows of the model itself.

package main

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"pacss/internal/diagram"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/tracing"
)

// traceFlags is what --trace and its companions ask for.
type traceFlags struct {
	sideFile
	options  tracing.Options
	from, to timeFlag
	// failure is that of writing the trace. It should not cost the user the report, so it is returned after that.
	failure error
}

func addTraceFlags(cmd *cobra.Command) *traceFlags {
	t := &traceFlags{sideFile: sideFile{cmd: cmd, flag: "trace"}}
	flags, o := cmd.Flags(), &t.options
	flags.StringVar(&t.path, "trace", "", "write a trace of the first replication to this `file`; - is standard output")
	flags.StringVar(&o.Format, "trace-format", "", strings.Join(tracing.Formats(), ", ")+" (default: jsonl for .jsonl, perfetto for .json, else text)")
	flags.StringSliceVar(&o.Sources, "trace-source", nil, "trace only these sources, generations, activators or graphs (`names`)")
	flags.StringArrayVar(&o.Classes, "trace-class", nil, "trace only this `class` or command; may be repeated")
	flags.StringSliceVar(&o.Blocks, "trace-block", nil, "trace only these `blocks`: words, labels, resources or line numbers")
	flags.Var(&t.from, "trace-from", "trace from this simulated time")
	flags.Var(&t.to, "trace-to", "trace until this simulated time")
	flags.BoolVar(&o.All, "trace-all", false, "trace everyone, although the model has trace blocks")
	flags.IntVar(&o.Limit, "trace-limit", tracing.DefaultLimit, "end the trace after so many `steps`; 0 for no limit")
	_ = cmd.RegisterFlagCompletionFunc("trace-format", cobra.FixedCompletions(tracing.Formats(), cobra.ShellCompDirectiveNoFileComp))
	return t
}

// prepare checks the flags. Call it after out.prepare.
func (t *traceFlags) prepare(net model.Network, out *output) error {
	o := &t.options
	if t.path == "" {
		var err error
		t.cmd.Flags().Visit(func(f *pflag.Flag) {
			if strings.HasPrefix(f.Name, "trace") {
				err = usageErrorf("--%s needs a file to write to; add --trace FILE", f.Name)
			}
		})
		return err
	}
	if o.From, o.To = t.from.seconds, math.Inf(1); t.to.given {
		o.To = t.to.seconds
	}
	if o.Format = strings.ToLower(o.Format); o.Format == "" {
		o.Format = map[string]string{"jsonl": "jsonl", "ndjson": "jsonl", "json": "perfetto"}[formatOfPath(t.path)]
	}
	switch {
	case o.Format != "" && !slices.Contains(tracing.Formats(), o.Format):
		return usageErrorf("there is no trace format %q; choose from %s", o.Format, strings.Join(tracing.Formats(), ", "))
	case o.From > o.To:
		return usageErrorf("--trace-from %s is after --trace-to %s", t.from.text, t.to.text)
	case o.Limit < 0:
		return usageErrorf("--trace-limit is a number of steps, or 0 for no limit")
	case t.path == "-" && out.toStdout() && (out.format != "text" || o.Format == "jsonl" || o.Format == "perfetto"):
		return usageErrorf("the trace and the report would be mixed on standard output; send the report to a file with -o")
	}
	if err := o.Check(net); err != nil {
		return usageError{err}
	}
	return nil
}

// during calls execute, which is to pass observe the first run before it starts. It writes the trace, also of a
// run that fails, and adds the excerpt and the diagram to a result that is to be shown or saved with them.
func (t *traceFlags) during(net model.Network, format string, listeners []tracing.Listener,
	execute func(observe func(model.Run)) (*result.Run, error)) (*result.Run, error) {
	illustrated, asked := format == "html" || format == "json", tracing.HasTraceBlocks(net) && t.path == ""
	var excerpt *tracing.Excerpt
	if illustrated || asked {
		excerpt = tracing.NewExcerpt(net)
		listeners = append(listeners, excerpt)
	}

	var run *result.Run
	var runErr error
	var first model.Run
	simulate := func() {
		run, runErr = execute(func(r model.Run) {
			first = r
			tracing.Watch(r, listeners...)
		})
	}
	if t.path == "" {
		simulate()
	} else {
		t.failure = t.write(func(w io.Writer) error {
			tracer := tracing.New(w, net, t.options)
			listeners = append(listeners, tracer)
			simulate()
			if first == nil {
				return runErr // no run began, so an earlier trace stays
			}
			t.explain(tracer)
			return tracer.Close(first.Now())
		})
		if first == nil {
			return nil, t.failure
		}
	}
	if runErr != nil {
		return run, errors.Join(runErr, t.failure)
	}
	if excerpt != nil {
		run.Trace, run.TraceAsked = excerpt.Lines(), asked
	}
	if illustrated {
		run.Diagram = diagram.Of(net)
	}
	return run, nil
}

// explain says why a trace holds less than the user may expect.
func (t *traceFlags) explain(tracer *tracing.Tracer) {
	if at, cut := tracer.Cut(); cut {
		notef(t.cmd, "The trace ends at %s, after %s. Narrow it with --trace-from and the other filters, or raise --trace-limit.",
			readable.Duration(at), readable.Plural(tracer.Steps(), "step"))
	} else if tracer.Steps() == 0 {
		notef(t.cmd, "The trace is empty: no step passed the filters. In a model with trace blocks, --trace-all follows everyone.")
	}
}
