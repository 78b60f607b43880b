// This file holds "pacss merge".

package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"pacss/internal/study"
	"pacss/report"
)

func newMergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "merge FOLDER...",
		Short:   "Gather the points that the shards of a sweep have made",
		Example: "  pacss merge runs -o sweep.html",
		Args:    func(cmd *cobra.Command, args []string) error { return takes("FOLDER")(cmd, args[:min(len(args), 1)]) },
	}
	out, metrics := addOutputFlags(cmd, report.Formats()...), addMetricFlag(cmd)
	strict := addStrictFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		var table *study.Table
		var design study.Design
		var inputs []string
		for _, path := range paths {
			folder, err := study.OpenFolder(path)
			if err != nil {
				return err
			}
			if table == nil {
				table, design = study.NewTable(folder.Plan, study.Select(*metrics)), folder.Plan.Design
			}
			if err := loadFolder(cmd, folder, table, study.Shard{}); err != nil {
				return err
			}
			inputs = append(inputs, folder.Files()...)
		}
		if err := out.prepare(inputs...); err != nil {
			return err
		}
		var unfinished error
		if missing := table.Missing(); len(missing) > 0 {
			unfinished = fmt.Errorf("%d of %d points are missing, the first at %s; the sweep's command without --shard makes them",
				len(missing), design.Size(), design.Describe(missing[0]))
		}
		found := table.Result("not all shards have finished")
		return cmp.Or(out.writeDocument(found), unfinished, table.Failure(), sweepStatus(cmd, found, *strict))
	}
	return cmd
}
