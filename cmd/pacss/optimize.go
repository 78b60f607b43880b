// This file holds "pacss search --minimize" and "--maximize".

package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"pacss/internal/experiment"
	"pacss/internal/study"
)

func optimize(cmd *cobra.Command, path string, objective study.Objective, params *paramFlag, options experiment.Options, out *output, strict bool) error {
	factors, err := readFactors(params)
	if err != nil {
		return usageError{err}
	}
	design, err := study.Grid(factors)
	switch {
	case err != nil:
		return usageError{err}
	case design.Size() < 2:
		return usageErrorf("give the settings to choose from, as in -p cores=1..8 -p target=0.4..0.8:0.1")
	case options.Precision > 0 || options.Method != "":
		return usageErrorf("this search chooses the length of each run itself; leave out --precision and --method")
	}
	optimizer, err := study.NewOptimizer(subjectOf(path, nil), design, objective, options)
	if err != nil {
		return paramUsage(err)
	}
	if err := out.prepare(optimizer.Inputs...); err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	progress, erase := showProgress(cmd)
	found, err := optimizer.Run(ctx, progress)
	erase()
	if err != nil {
		return paramUsage(err)
	}
	var status error
	if found.Settings == nil {
		status = exitStatus(exitRequire)
	} else if found.Close && strict {
		status = exitStatus(exitUndecided)
	}
	return cmp.Or(out.writeDocument(found), partialStatus(found.Partial), status)
}
