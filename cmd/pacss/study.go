// This file holds what sweep, merge, compare and search share.

package main

import (
	"github.com/spf13/cobra"

	"pacss/internal/language"
	"pacss/internal/model"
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
