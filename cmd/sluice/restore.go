package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/text"
)

func newRestoreCommand() *cobra.Command {
	var target storeFlags
	var force bool
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Put a backup into the store of a stopped controller",
		Long: `Put the backup in FILE, or with - on standard input, into a store that no controller uses.

The store ends up with all of the backup, or stays as it was. One that has
records or is damaged needs --force, and a copy of it is kept.`,
		Example: `  sluice restore --data /var/lib/sluice today.backup
  sluice restore --config sluice.yaml --force today.backup.gz`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !target.given(cmd) {
				if dir, err := config.DefaultDataDir(); err == nil {
					return usagef("name the store with --data or --config; 'sluice serve' without either uses --data %s", dir)
				}
				return usagef("name the store with --data or --config")
			}
			records, err := openBackup(cmd, args[0])
			if err != nil {
				return err
			}
			kept, err := target.restore(cmd, records, force)
			if err != nil {
				return err
			}
			result := struct {
				backupSummary
				Kept string `json:"kept,omitempty"`
			}{summarizeBackup(args[0], records), kept}
			return printResult(cmd, result, func(w io.Writer) error {
				message := fmt.Sprintf("Restored %s\n", result.backupSummary)
				if kept != "" {
					message += fmt.Sprintf("The store that it replaced is kept in %s\n", text.Printable(kept))
				}
				_, err := io.WriteString(w, message)
				return err
			})
		},
	}
	target.register(cmd)
	cmd.Flags().BoolVar(&force, "force", false, "replace a store that has records or is damaged, and keep a copy of it")
	cmd.MarkFlagsMutuallyExclusive("data", "config")
	return cmd
}

func openBackup(cmd *cobra.Command, path string) ([]store.Change, error) {
	name, input := "standard input", cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		name, input = text.Printable(path), file
	}
	records, err := store.ReadBackup(input)
	if err != nil {
		return nil, fmt.Errorf("%s %w; nothing was restored", name, err)
	}
	return records, nil
}
