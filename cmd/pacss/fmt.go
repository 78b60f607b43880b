// This file holds "pacss fmt".

package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"pacss/internal/edit"
	"pacss/internal/readable"
	"pacss/internal/textfile"
	"pacss/lang"
)

func newFmtCommand() *cobra.Command {
	var write, check bool
	cmd := &cobra.Command{
		Use:   "fmt [MODEL...]",
		Short: "Lay models out in the standard way",
		Long: "Lay models out in the standard way, keeping comments and line breaks.\n" +
			"Without a file it reads standard input. A file with syntax errors is left alone.",
		Example: "  pacss fmt -w web.pacss\n  pacss fmt --check *.pacss",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				paths = []string{"-"}
			}
			problems := readable.Each(paths, func(path string) error { return formatFile(cmd, path, write, check) })
			return errors.Join(problems...)
		},
	}
	cmd.Flags().BoolVarP(&write, "write", "w", false, "replace each file instead of printing it")
	cmd.Flags().BoolVar(&check, "check", false, "change nothing; name the files that would change, and exit with status 1 if any would")
	cmd.MarkFlagsMutuallyExclusive("write", "check")
	return cmd
}

func formatFile(cmd *cobra.Command, path string, write, check bool) (err error) {
	file := edit.Disk{Path: "standard input"}
	switch {
	case path != "-":
		file, err = edit.Read(path)
	case write:
		err = usageErrorf("-w needs a file to write to")
	default:
		if file.Text, err = textfile.ReadAll(cmd.InOrStdin()); err != nil {
			err = fmt.Errorf("cannot read standard input: %w", err)
		}
	}
	if err != nil {
		return err
	}
	formatted, err := lang.Format(file.Path, file.Text)
	switch {
	case err != nil:
	case !write && !check:
		_, err = io.WriteString(cmd.OutOrStdout(), formatted)
	case formatted == file.Text:
	case check:
		err = fmt.Errorf("%s is not formatted; pacss fmt -w mends that", file.Path)
	default:
		err = file.Save(formatted)
	}
	return err
}
