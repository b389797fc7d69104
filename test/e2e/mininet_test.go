package e2e

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

// ownMininet runs a user's shell script beside the controller, in a folder with the Python helper,
// and returns its output. The script is to keep its network up until the file $CHECKED exists,
// which it does once check passes.
func (b testbed) ownMininet(t *testing.T, script string, check func() error) string {
	t.Helper()
	folder, err := filepath.Abs("../../deploy/lab")
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), 6*lab.Patience)
	defer cancel()
	var output string
	ended := make(chan error, 1)
	go func() {
		// When mn fails it kills processes by name and sweeps /tmp, so it gets processes and a /tmp of its own.
		var err error
		output, err = b.Capture(ctx, "env", "--chdir="+folder, "HOME=/tmp", "DATAPATH="+b.Datapath, "CHECKED=/run/openvswitch/checked",
			"unshare", "--pid", "--fork", "--mount-proc", "sh", "-ec",
			"mount -t tmpfs tmpfs /tmp; cp sluice_mininet.py /tmp; cd /tmp\n"+script)
		ended <- err
	}()
	for lacking := check(); lacking != nil; lacking = check() {
		select {
		case err := <-ended:
			t.Fatalf("%v\nthe script ended with %v:\n%s", lacking, err, output)
		case <-time.After(100 * time.Millisecond):
		}
	}
	must(t, os.WriteFile(filepath.Join(b.Dir(), "checked"), nil, 0o600))
	if err := <-ended; err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return output
}

func TestPlainMininet(t *testing.T) {
	t.Parallel()
	b := start(t, new(lab.Topology), "")
	// One lab after another, with the same addresses on other ports and MACs.
	output := b.ownMininet(t, `mn --controller remote --switch ovs,datapath=$DATAPATH --topo tree,2 --test pingall
mn --controller remote --switch ovs,datapath=$DATAPATH --topo torus,3,3 --link tc,bw=7 <<'END'
pingall
px import runpy; runpy.run_path("sluice_mininet.py")["send_capacities"](net)
sh until [ -e $CHECKED ]; do sleep 0.1; done
END`, func() error {
		links, told := capacities(b.c.Topology(t)), 0
		for _, capacity := range links {
			if capacity == "7M api" {
				told++
			}
		}
		if told != 36 {
			return fmt.Errorf("want 36 links of 7M: %v", links)
		}
		return nil
	})
	contains(t, output, " 0% dropped (12/12 received)", " 0% dropped (72/72 received)")
}

func TestPythonHelper(t *testing.T) {
	t.Parallel()
	l := lab.Start(t, new(lab.Topology))
	b := testbed{l, l.NewController(t, "http: {tokens: {read_write: [not-a-real-token]}}")}
	b.c.Token = "not-a-real-token"
	b.c.Start(t)
	b.c.AwaitDiscovery(t)
	script, err := os.ReadFile("testdata/own_lab.py")
	must(t, err)
	want := map[string]string{
		"s1:2-s10:1": "10M api", "s10:1-s1:2": "10M api",
		"s1:3-s10:2": "2.5M api", "s10:2-s1:3": "2.5M api",
		"s1:4-s10:3": "10G port_speed", "s10:3-s1:4": "10G port_speed",
	}
	output := b.ownMininet(t, "/usr/bin/python3 - <<'END'\n"+string(script)+"END", func() error {
		if diff := cmp.Diff(want, capacities(b.c.Topology(t))); diff != "" {
			return fmt.Errorf("capacities (-want +got):\n%s", diff)
		}
		if links := b.c.Topology(t).HostLinks; len(links) != 2 || links[0].Capacity != 100*mbps || links[0].CapacitySource != client.FromAPI {
			return fmt.Errorf("want a host's link of 100M: %+v", links)
		}
		return nil
	})
	contains(t, output, "refused the capacities (401)", "cannot reach Sluice at http://127.0.0.1:1", "sent 3")
}
