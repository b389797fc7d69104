package main

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
)

// callsController gives a command the flags that find a running controller, and run as its action.
func callsController(cmd *cobra.Command, run func(cmd *cobra.Command, c *client.Client, args []string) error) *cobra.Command {
	flags := cmd.Flags()
	// The environment is read later, so that help does not print a token as a default.
	server := flags.String("server", "", "the controller's `URL` (default $SLUICE_SERVER or "+client.DefaultServer+")")
	token := flags.String("token", "", "bearer `token` (default $SLUICE_TOKEN)")
	ca := flags.String("ca", "", "PEM `file` of the authority that signed the controller's certificate (default $SLUICE_CA)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := client.New(client.Options{
			Server: cmp.Or(*server, os.Getenv("SLUICE_SERVER")),
			Token:  cmp.Or(*token, os.Getenv("SLUICE_TOKEN")),
			CA:     cmp.Or(*ca, os.Getenv("SLUICE_CA")),
		})
		if err != nil {
			return err
		}
		defer c.Close()
		return withAdvice(run(cmd, c, args))
	}
	return cmd
}

// withAdvice names the flag that would mend a failure to reach the controller.
func withAdvice(err error) error {
	switch {
	case client.StatusOf(err) == http.StatusUnauthorized:
		return fmt.Errorf("%w; give one with --token or SLUICE_TOKEN", err)
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("%w; start one with 'sluice serve', or name another with --server", err)
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return fmt.Errorf("%w; name its certificate authority with --ca", err)
	}
	return err
}

// show prints a controller's answer, unless the call failed.
func show[T any](cmd *cobra.Command, answer T, err error, text func(io.Writer, T) error) error {
	if err != nil {
		return err
	}
	return printResult(cmd, answer, func(w io.Writer) error { return text(w, answer) })
}

// readInput reads a file, or standard input for "-", and returns a name for messages about it.
func readInput(cmd *cobra.Command, path string) (name string, data []byte, err error) {
	const limit = 64 << 20
	name, source := "standard input", cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", nil, err
		}
		defer file.Close()
		name, source = path, file
	}
	data, err = untilSignal(cmd.Context(), func() ([]byte, error) { return io.ReadAll(io.LimitReader(source, limit+1)) })
	if len(data) > limit {
		err = fmt.Errorf("%s: larger than the limit of %d MiB", name, limit>>20)
	}
	return name, data, err
}

// warner returns a function that prints warnings.
func warner(cmd *cobra.Command) func(message string) {
	return func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "sluice: warning:", message) }
}
