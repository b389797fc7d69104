package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/text"
)

func newBackupCommand() *cobra.Command {
	var source storeFlags
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Save the flows and the rest of a controller's state to a file",
		Long: `Save the flows and the rest of a controller's state to FILE, or with - to standard output.

By default it asks a running controller. With --data or --config it reads the
store itself. An earlier backup in FILE is replaced only by a complete one.`,
		Example: `  sluice backup today.backup
  sluice backup --data /var/lib/sluice today.backup
  sluice backup --config sluice.yaml - | gzip > today.backup.gz`,
		Args: cobra.ExactArgs(1),
	}
	callsController(cmd, func(cmd *cobra.Command, c *client.Client, args []string) error {
		return backUp(cmd, args[0], func() ([]store.Change, error) { return downloadBackup(cmd.Context(), c) })
	})
	fromController := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !source.given(cmd) {
			return fromController(cmd, args)
		}
		return backUp(cmd, args[0], func() ([]store.Change, error) { return source.read(cmd) })
	}
	source.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("server", "data", "config")
	return cmd
}

func backUp(cmd *cobra.Command, path string, read func() ([]store.Change, error)) error {
	if path == "" {
		return usagef("FILE is empty")
	}
	if err := (outputFiles{{path: path}}).check(cmd, nil); err != nil {
		return err
	}
	records, err := read()
	if err != nil {
		return err
	}
	if path == "-" {
		return store.WriteBackup(cmd.OutOrStdout(), records)
	}
	if err := store.SaveBackup(path, records); err != nil {
		return err
	}
	result := summarizeBackup(path, records)
	return printResult(cmd, result, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "Saved %s to %s\n", result, text.Printable(path))
		return err
	})
}

func downloadBackup(ctx context.Context, c *client.Client) ([]store.Change, error) {
	body, err := c.Backup(ctx)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	records, err := store.ReadBackup(body)
	if err != nil {
		return nil, fmt.Errorf("what the controller sent %w", err)
	}
	return records, nil
}

type backupSummary struct {
	File    string `json:"file"`
	Records int    `json:"records"`
	Flows   int    `json:"flows"`
}

func summarizeBackup(path string, records []store.Change) backupSummary {
	summary := backupSummary{File: path, Records: len(records)}
	for _, record := range records {
		if strings.HasPrefix(record.Key, "flow/") {
			summary.Flows++
		}
	}
	return summary
}

func (s backupSummary) String() string {
	count := func(n int, noun string) string {
		if n == 1 {
			return "1 " + noun
		}
		return fmt.Sprintf("%d %ss", n, noun)
	}
	return count(s.Flows, "flow") + " and " + count(s.Records-s.Flows, "other record")
}
