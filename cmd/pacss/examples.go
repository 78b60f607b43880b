// This file holds "pacss examples".

package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"pacss/internal/gallery"
	"pacss/internal/readable"
)

func newExamplesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "examples [NAME]",
		Short:   "List the example models, or print one",
		Example: "  pacss examples webtier > web.pacss && pacss run web.pacss",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			return takes("NAME")(cmd, args)
		},
		ValidArgsFunction: func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
			names = readable.Each(gallery.List(), func(e gallery.Example) string { return cobra.CompletionWithDesc(e.Name, e.Question) })
			return names, cobra.ShellCompDirectiveNoFileComp
		},
	}
	out := addOutputFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := out.prepare(); err != nil {
			return err
		}
		if len(args) == 0 {
			return out.write(listExamples)
		}
		text, err := gallery.Text(args[0])
		if err != nil {
			return usageError{err}
		}
		return out.writeText(text)
	}
	return cmd
}

func listExamples(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, e := range gallery.List() {
		_, _ = fmt.Fprintf(table, "%s\t%s\n", e.Name, e.Question)
	}
	_, _ = fmt.Fprint(table, "\nTo try one: pacss examples webtier > web.pacss && pacss run web.pacss\n")
	return table.Flush()
}
