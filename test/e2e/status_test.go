package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/test/lab"
)

// awaitWarning waits until the status has, or no longer has, a warning with some text.
func (b testbed) awaitWarning(t *testing.T, text string, want bool) {
	t.Helper()
	lab.Eventually(t, func() error {
		if warnings := b.c.Status(t).Warnings; strings.Contains(strings.Join(warnings, "\n"), text) != want {
			return fmt.Errorf("want %q to be there: %v, in %q", text, want, warnings)
		}
		return nil
	})
}

func TestSearchForHosts(t *testing.T) {
	t.Parallel()
	b := start(t, lab.Linear(4, 10*mbps), "")

	t.Run("silent hosts that filter by reverse path are found", func(t *testing.T) {
		for host, mode := range map[string]string{"h1": "1", "h2": "2", "h3": "1", "h4": "2"} {
			b.Exec(t, host, "sysctl", "-w", "net.ipv4.conf.all.rp_filter="+mode)
		}
		b.c.Admit(t, b.UDPFlow("both unknown", "h1", "h2", 5001, "1M", 1))
		b.c.Admit(t, b.UDPFlow("strict", "h1", "h3", 5001, "1M", 1))
		b.c.Admit(t, b.UDPFlow("loose", "h1", "h4", 5001, "1M", 1))
	})

	t.Run("a host that is checking its address sees no conflict", func(t *testing.T) {
		script := b.Command(t.Context(), "h2", "python3", "testdata/check_address.py", "h2-eth0", "10.0.0.77")
		var output lab.Log
		script.Stdout, script.Stderr = &output, &output
		input, err := script.StdinPipe()
		must(t, err)
		must(t, script.Start())
		lab.Eventually(t, func() error {
			if !strings.Contains(output.String(), "probed") {
				return fmt.Errorf("the host has not begun: %s", &output)
			}
			return nil
		})
		request := b.UDPFlow("early", "h1", "h2", 5002, "1M", 1)
		request.Dst = "10.0.0.77"
		if response := b.c.Do(http.MethodPost, "/v1/flows", request); !strings.Contains(response.Body, "no host answers") {
			t.Errorf("%+v", response)
		}
		must(t, input.Close())
		must(t, script.Wait())
		if asked := output.String(); !strings.Contains(asked, "asked by") || strings.Contains(asked, "asked by 0.0.0.0") {
			t.Errorf("want questions, but no probe:\n%s", asked)
		}
	})

	t.Run("a duplicate address is named until it is given up", func(t *testing.T) {
		b.Exec(t, "h3", "ip", "address", "add", "10.0.0.4/8", "dev", "h3-eth0")
		b.Exec(t, "h3", "sh", "-c", "ip neigh flush all; ping -n -c 1 -W 1 -I 10.0.0.4 10.0.0.1; true")
		b.awaitWarning(t, "10.0.0.4 is a duplicate", true)
		b.Exec(t, "h3", "ip", "address", "del", "10.0.0.4/8", "dev", "h3-eth0")
		b.awaitWarning(t, "duplicate", false)
	})
}

// TestFormerLabIsNotWarnedOf follows a lab of four switches with one of two.
func TestFormerLabIsNotWarnedOf(t *testing.T) {
	t.Parallel()
	const mn = "mn --controller remote --switch ovs,datapath=$DATAPATH --topo "
	for name, first := range map[string]string{
		"that ended cleanly": mn + "linear,4 --test pingall",
		// Its bridges outlive it, until they are deleted one by one.
		"that was killed": "printf 'pingall\\npx import os; os._exit(0)\\n' | " + mn + `linear,4
for s in s1 s2 s3 s4; do ovs-vsctl del-br $s; done
for link in s2-eth2 s3-eth2 s4-eth2 s1-eth1 s2-eth1 s3-eth1 s4-eth1; do ip link del $link || true; done`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := start(t, new(lab.Topology), "default_capacity: 10M")
			output := b.ownMininet(t, first+"\n"+mn+`linear,2 <<'END'
pingall
sh touch $CHECKED.second; until [ -e $CHECKED ]; do sleep 0.1; done
END`, func() error {
				if _, err := os.Stat(filepath.Join(b.Dir(), "checked.second")); err != nil {
					return err
				}
				if status, shown := b.c.Status(t), b.c.Topology(t).Switches; len(status.Warnings) > 0 || status.Switches != 2 || len(shown) != 2 {
					return fmt.Errorf("%+v with %+v", status, shown)
				}
				return nil
			})
			contains(t, output, "(12/12 received)", "(2/2 received)")
		})
	}
}
