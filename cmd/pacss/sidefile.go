// This file holds what the files that a run writes beside its report have in common.

package main

import (
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"pacss/internal/outfile"
)

// sideFile is a flag that names a file, or - for standard output. Its path is empty if it was not given.
type sideFile struct {
	cmd        *cobra.Command
	flag, path string
}

func (f *sideFile) toStdout() bool { return f.path == "-" }

func (f *sideFile) write(render func(io.Writer) error) error {
	if f.toStdout() {
		return render(f.cmd.OutOrStdout())
	}
	return outfile.Write(f.path, render)
}

// refuseOtherFormats refuses a name that promises what a file of rows will not hold.
func (f *sideFile) refuseOtherFormats(holds, extensions string) error {
	if slices.Contains([]string{"json", "jsonl", "ndjson", "html", "markdown", "tsv", "xlsx", "parquet", "gz"}, formatOfPath(f.path)) {
		return usageErrorf("--%s writes %s, which %s would not be taken for; end its name with %s", f.flag, holds, f.path, extensions)
	}
	return nil
}

// checkSideFiles makes sure that each can be written, and is neither an input nor another output. Call it after
// out.prepare. Only a trace may share standard output with the report, and sees to that itself.
func checkSideFiles(inputs []string, out *output, trace *sideFile, rows ...*sideFile) error {
	taken := append(slices.Clone(inputs), out.path)
	flags := map[string]string{} // by what they name
	if !out.toStdout() {
		flags[absolute(out.path)] = "-o"
	}
	for _, f := range append([]*sideFile{trace}, rows...) {
		other := flags[absolute(f.path)]
		switch {
		case f.path == "" && f.cmd.Flags().Changed(f.flag):
			return usageErrorf("--%s needs the name of a file", f.flag)
		case f.path == "":
			continue
		case other != "":
			return usageErrorf("--%s and %s both name %s; give each a file of its own", f.flag, other, f.path)
		case f.toStdout() && out.toStdout() && f != trace:
			return usageErrorf("the %s and the report would be mixed on standard output; send the report to a file with -o", f.flag)
		}
		flags[absolute(f.path)] = "--" + f.flag
		if f.toStdout() {
			continue
		}
		err := outfile.Check(f.path, taken...)
		if err != nil {
			return err
		}
		taken = append(taken, f.path)
	}
	return nil
}

// absolute follows the links among a path's folders, since the file itself need not exist yet.
func absolute(path string) string {
	path, _ = filepath.Abs(path)
	folder, err := filepath.EvalSymlinks(filepath.Dir(path))
	if err != nil {
		return path
	}
	return filepath.Join(folder, filepath.Base(path))
}
