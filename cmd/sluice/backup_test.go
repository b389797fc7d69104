package main

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

func runBackupScript(t *testing.T, name string, setup func(*testscript.Env) error) {
	testscript.Run(t, testscript.Params{
		Files: []string{filepath.Join("testdata", "backup", name)},
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: setup,
	})
}

func TestBackupAndRestoreWithEtcd(t *testing.T) {
	settings := fmt.Appendf(nil, "etcd: {endpoints: [%q], prefix: /lab}\n", etcdtest.Start(t).URL)
	runBackupScript(t, "etcd.txtar", func(env *testscript.Env) error {
		return os.WriteFile(filepath.Join(env.WorkDir, "etcd.yaml"), settings, 0o600)
	})
}

func TestBackupChecksItsDownload(t *testing.T) {
	var backup bytes.Buffer
	if err := store.WriteBackup(&backup, []store.Change{{Key: "flow/voice", Value: []byte(`{"id":"voice"}`)}}); err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := backup.Bytes()
		if r.Header.Get("Authorization") != "Bearer whole" {
			body = body[:len(body)/2]
		}
		_, _ = w.Write(body)
	}))
	t.Cleanup(server.Close)
	runBackupScript(t, "download.txtar", func(env *testscript.Env) error {
		env.Setenv("SLUICE_SERVER", server.URL)
		return nil
	})
}
