// Command pacss simulates computer systems. This file builds the command tree and turns errors into exit
// statuses; each subcommand has a file of its own.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"pacss/internal/experiment"
	_ "pacss/internal/memory/onearena" // for runs under ulimit -v
)

// The exit statuses.
const (
	exitOK        = 0
	exitError     = 1 // in the model, its input or its run
	exitUsage     = 2 // a wrong command line
	exitRequire   = 3 // a failed require
	exitUndecided = 4 // an undecided one, under --strict or in a run that was cut short
)

// exitStatus is an error that has been reported already, and only sets the exit status.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// usageError is a mistake on the command line.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

func main() {
	// Unless someone asks for SIGPIPE, a closed pipe kills the process instead of failing the write.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	os.Exit(execute(os.Args[1:], os.Stdout, os.Stderr))
}

func execute(args []string, stdout, stderr io.Writer) int {
	out := &checkedWriter{w: stdout}
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(out)
	root.SetErr(stderr)

	// Whatever cobra refuses before a command starts is a wrong command line.
	started := false
	noteStart(root, &started)
	cmd, err := root.ExecuteC()
	if out.err != nil {
		err = out.err
	} else if err != nil && !started {
		err = usageError{err}
	} else if wrong, ok := errors.AsType[experiment.OptionError](err); ok {
		err = usageError{wrong} // a mistake in the experiment's flags
	}

	var status exitStatus
	switch {
	case err == nil:
		return exitOK
	case errors.As(err, &status):
		return int(status)
	case errors.As(err, new(usageError)):
		_, _ = fmt.Fprintf(stderr, "%s: %v\nSee \"%[1]s --help\".\n", cmd.CommandPath(), err)
		return exitUsage
	}
	_, _ = fmt.Fprintln(stderr, err)
	return exitError
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "pacss",
		Short:         "Simulate computer systems: short models in, response times with confidence intervals out",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("pacss {{.Version}}\n")
	help := newHelpCommand()
	root.SetHelpCommand(help)
	root.AddCommand(help, newRunCommand(), newSolveCommand(), newReportCommand(), newGraphCommand(),
		newSweepCommand(), newMergeCommand(), newCompareCommand(), newSearchCommand(),
		newCheckCommand(), newFmtCommand(), newReplCommand(), newServeCommand(),
		newFitCommand(), newCacheCommand(), newExamplesCommand(), newVersionCommand())
	for _, cmd := range root.Commands() {
		addCompletions(cmd)
	}
	return root
}

// noteStart makes the subcommands set *started as they begin to run.
func noteStart(root *cobra.Command, started *bool) {
	for _, sub := range root.Commands() {
		run := sub.RunE
		sub.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	}
}

// interruptible returns a context that the first Ctrl-C (or SIGTERM) cancels; a second one ends the process.
// Commands that don't call it are ended by the first.
func interruptible(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// takes checks that there is one argument for each name, and names the first that is missing.
func takes(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s is missing; usage: %s", names[len(args)], cmd.UseLine())
		case len(args) > len(names):
			return fmt.Errorf("unexpected argument %q; usage: %s", args[len(names)], cmd.UseLine())
		}
		return nil
	}
}

// notef tells the user something on standard error, where a failed write has nowhere to be reported.
func notef(cmd *cobra.Command, format string, args ...any) {
	_, _ = fmt.Fprintf(cmd.ErrOrStderr(), format+"\n", args...)
}
