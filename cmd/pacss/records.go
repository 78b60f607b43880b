// This file holds the --records flag of "pacss run".

package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/tracing"
)

// recordsFlag is what --records asks for.
type recordsFlag struct {
	sideFile
	failure error // as of a trace
}

func addRecordsFlag(cmd *cobra.Command) *recordsFlag {
	r := &recordsFlag{sideFile: sideFile{cmd: cmd, flag: "records"}}
	cmd.Flags().StringVar(&r.path, r.flag, "",
		"write a row for each finished transaction of the first replication to this `file`, as .csv or .jsonl")
	return r
}

func (r *recordsFlag) asJSON() bool {
	format := formatOfPath(r.path)
	return format == "jsonl" || format == "ndjson"
}

func (r *recordsFlag) prepare() error {
	if r.asJSON() {
		return nil
	}
	return r.refuseOtherFormats("CSV or JSON Lines", ".csv or .jsonl")
}

// during calls execute, which is to let the listeners watch the first run. The rows of a run that fails are kept,
// but if it has none, an earlier file stays as it is.
func (r *recordsFlag) during(net model.Network, execute func(...tracing.Listener) (*result.Run, error)) (*result.Run, error) {
	if r.path == "" {
		return execute()
	}
	var records *tracing.Records
	var run *result.Run
	var runErr error
	r.failure = r.write(func(w io.Writer) error {
		records = tracing.NewRecords(w, net, r.asJSON())
		run, runErr = execute(records)
		if runErr != nil && records.Rows() == 0 {
			return runErr
		}
		return records.Close()
	})
	switch {
	case records == nil:
		return nil, r.failure
	case runErr != nil && records.Rows() == 0:
		return nil, runErr
	case runErr != nil:
		return nil, errors.Join(runErr, r.failure)
	case r.failure == nil:
		r.explain(run, records.Rows())
	}
	return run, nil
}

// explain says why the rows don't add up to the report's figures, where they don't.
func (r *recordsFlag) explain(run *result.Run, rows int64) {
	if rows == 0 {
		notef(r.cmd, "There are no records: no transaction of a source or a generation ended.")
		return
	}
	if run.Replications > 1 {
		notef(r.cmd, "The records are those of the first replication; the report pools all %d.", run.Replications)
	}
	warmup := run.Metrics["run.warmup"].Value
	if warmup > 0 {
		notef(r.cmd, "The records include the warm-up; the report counts those that end after %v s.", warmup)
	}
}
