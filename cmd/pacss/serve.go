// This file holds "pacss serve".

package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"pacss/internal/web"
)

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve MODEL",
		Short: "Draw, watch and change a running model in the browser",
		Long: "Serve prints an address to open in a browser. Whoever has that address can edit, run and save the model.\n" +
			"MODEL may be a new file. Ctrl-C stops the server, and keeps unsaved edits in a file beside the model.",
		Example: "  pacss examples timesharing > m.pacss\n  pacss serve m.pacss",
		Args:    takes("MODEL"),
	}
	address := cmd.Flags().String("addr", "127.0.0.1:0", "listen on this `host:port`; port 0 is any free one, and no host is loopback")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, stop := interruptible(cmd)
		defer stop()
		server, err := web.Listen(args[0], *address)
		if errors.Is(err, web.ErrAddress) {
			return usageError{err}
		} else if err != nil {
			return err
		}
		if _, err := fmt.Fprintln(cmd.OutOrStdout(), server.URL()); err != nil {
			return err
		}
		notef(cmd, "Open this address in a browser. Ctrl-C stops the server.")
		if server.Exposed() {
			notef(cmd, "warning: other machines can connect, and the token travels unencrypted; an SSH tunnel is safer")
		}
		rescued, err := server.Serve(ctx)
		if rescued != "" {
			notef(cmd, "The edits that were not saved are in %s.", rescued)
		}
		return err
	}
	return cmd
}
