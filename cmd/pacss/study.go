// This file holds what sweep, merge, compare and search share.

package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/study"
)

func subjectOf(path string, params map[string]string) study.Subject {
	return study.Subject{Input: model.Input{Path: path, Params: params}, Compile: language.Compile}
}

func addMetricFlag(cmd *cobra.Command) *[]string {
	return cmd.Flags().StringSlice("metric", nil, "report only the metrics of these `names`, in which * is any text; may be repeated")
}

func loadFolder(cmd *cobra.Command, folder *study.Folder, table *study.Table, shard study.Shard) error {
	notes, err := folder.Load(table, shard)
	for _, note := range notes {
		notef(cmd, "%s", note)
	}
	return err
}

// showProgress shows a study's progress on a terminal, until erase is called.
func showProgress(cmd *cobra.Command) (show study.Progress, erase func()) {
	status := newStatusLine(cmd)
	if status.onTerminal() {
		show = status.show
	}
	return show, status.clear
}

// partialStatus makes a study that was cut short end in failure, so that no script takes it for whole.
func partialStatus(why string) error {
	if why != "" {
		return exitStatus(exitError)
	}
	return nil
}

// sweepStatus is 4 if a requirement is undecided at a point that was cut short, or with strict at any.
func sweepStatus(cmd *cobra.Command, sweep *result.Sweep, strict bool) error {
	for _, p := range sweep.Points {
		if p.Run == nil || !strict && p.Run.Partial == "" {
			continue
		}
		settings := make([]string, len(p.Levels))
		for i, level := range p.Levels {
			settings[i] = sweep.Factors[i].Name + "=" + level
		}
		if err := undecidedStatus(cmd, p.Run.Requirements, "at "+strings.Join(settings, " ")); err != nil {
			return err
		}
	}
	return nil
}

// undecidedStatus is 4 if one of the requirements is undecided, and then names the first.
func undecidedStatus(cmd *cobra.Command, requirements []result.Requirement, where string) error {
	i := slices.IndexFunc(requirements, func(r result.Requirement) bool { return r.Outcome() == result.Undecided })
	if i < 0 {
		return nil
	}
	notef(cmd, "%s", readable.Line(requirements[i].Place+": requirement undecided "+where+": "+requirements[i].Text))
	return exitStatus(exitUndecided)
}
