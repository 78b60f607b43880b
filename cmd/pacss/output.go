// This file holds --format and -o, and the checks on standard output.

package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"pacss/internal/outfile"
	"pacss/internal/result"
	"pacss/report"
)

// output is where a command's result goes, and in what format.
type output struct {
	cmd     *cobra.Command
	formats []string
	format  string // settled by prepare
	path    string
}

// addOutputFlags adds -o and, if there are formats to choose from, --format. The first is the default.
func addOutputFlags(cmd *cobra.Command, formats ...string) *output {
	o := &output{cmd: cmd, formats: formats}
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write to this `file` instead of standard output")
	if len(formats) > 1 {
		cmd.Flags().StringVar(&o.format, "format", "",
			fmt.Sprintf("%s (default: by the extension of -o, else %s)", strings.Join(formats, ", "), formats[0]))
		_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	}
	return o
}

// prepare settles the format and checks that the file can be written and is none of the inputs.
// Call it before the work starts.
func (o *output) prepare(inputs ...string) error {
	o.format = strings.ToLower(o.format)
	if o.format == "" && len(o.formats) > 0 {
		o.format = o.formats[0]
		if named := formatOfPath(o.path); slices.Contains(o.formats, named) {
			o.format = named
		}
	} else if o.format != "" && !slices.Contains(o.formats, o.format) {
		return usageErrorf("there is no format %q; choose from %s", o.format, strings.Join(o.formats, ", "))
	}
	if o.toStdout() {
		return nil
	}
	return outfile.Check(o.path, inputs...)
}

func formatOfPath(path string) string {
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	aliases := map[string]string{"txt": "text", "htm": "html", "md": "markdown", "gv": "dot"}
	return cmp.Or(aliases[extension], extension)
}

func (o *output) toStdout() bool { return o.path == "" || o.path == "-" }

// write sends what render writes to standard output, or to the file, which is replaced only if render succeeds.
func (o *output) write(render func(w io.Writer) error) error {
	if !o.toStdout() {
		return outfile.Write(o.path, render)
	}
	buffered := bufio.NewWriter(o.cmd.OutOrStdout())
	if err := render(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

func (o *output) writeText(text string) error {
	return o.write(func(w io.Writer) error { _, err := io.WriteString(w, text); return err })
}

func (o *output) writeDocument(d result.Document) error {
	return o.write(func(w io.Writer) error { return report.Write(w, d, o.format) })
}

// checkedWriter remembers the first failed write to standard output, so that no command can overlook it.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	if c.err != nil {
		return 0, c.err
	}
	n, err := c.w.Write(p)
	if err != nil {
		c.err = outfile.Failure(os.Stdout.Name(), err)
	}
	return n, c.err
}
