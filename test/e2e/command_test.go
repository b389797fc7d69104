package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

const triangle = "from,to,capacity\nOslo,Bergen,10G\nBergen,Tromsø,2.5G\nTromsø,Oslo,5G\n"

// labCommand prepares "sluice lab" on a triangle, away from the checkout.
func labCommand(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	lab.NeedRoot(t)
	cmd := exec.CommandContext(t.Context(), lab.Binary(t), append([]string{"lab", "links.csv", "--scale", "0.001"}, args...)...)
	cmd.Dir = t.TempDir()
	must(t, os.WriteFile(filepath.Join(cmd.Dir, "links.csv"), []byte(triangle), 0o600))
	return cmd
}

func TestLabRunsACommand(t *testing.T) {
	t.Parallel()
	cmd := labCommand(t, "--config", "sluice.yaml", "--", "sh", "-ec", `
		ip netns exec h1 ping -c 1 -W 5 10.0.0.3
		tc class show dev s2-eth3
		sluice status --json
		exit 7`)
	must(t, os.WriteFile(filepath.Join(cmd.Dir, "sluice.yaml"), []byte("routing: {router: wsp}"), 0o600))
	output, _ := cmd.CombinedOutput()
	contains(t, string(output), "Tromsø  s3", "1 received", "rate 2500Kbit", `"router":"wsp"`, "exit status 7")
	if code := cmd.ProcessState.ExitCode(); code != 1 {
		t.Errorf("exit code %d, want 1", code)
	}
}

func TestLabEndsOnASignal(t *testing.T) {
	t.Parallel()
	for signal, wantCode := range map[syscall.Signal]int{syscall.SIGINT: 0, syscall.SIGKILL: -1} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			cmd := labCommand(t, "--json")
			// A terminal's Ctrl-C goes to the whole process group.
			cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			cmd.Stderr = t.Output()
			stdout, err := cmd.StdoutPipe()
			must(t, err)
			must(t, cmd.Start())
			var summary struct {
				URL string
				PID int
			}
			must(t, json.NewDecoder(stdout).Decode(&summary))
			checkTriangle(t, summary.URL)

			space, err := os.Open(fmt.Sprintf("/proc/%d/ns/net", summary.PID))
			must(t, err)
			defer space.Close()
			if n := processesIn(t, space); n < 5 {
				t.Fatalf("only %d processes in the lab", n)
			}
			if signal == syscall.SIGINT {
				must(t, syscall.Kill(-cmd.Process.Pid, signal))
			} else {
				must(t, cmd.Process.Signal(signal))
			}
			_ = cmd.Wait()
			if code := cmd.ProcessState.ExitCode(); code != wantCode {
				t.Errorf("exit code %d, want %d", code, wantCode)
			}
			lab.Eventually(t, func() error {
				if n := processesIn(t, space); n > 0 {
					return fmt.Errorf("%d processes are left", n)
				}
				return nil
			})
		})
	}
}

func checkTriangle(t *testing.T, url string) {
	t.Helper()
	response, err := http.Get(url + "/v1/topology")
	must(t, err)
	defer response.Body.Close()
	var topology client.Topology
	must(t, json.NewDecoder(response.Body).Decode(&topology))
	want := map[string]string{
		"s1:2-s2:2": "10M config", "s2:2-s1:2": "10M config",
		"s1:3-s3:2": "5M config", "s3:2-s1:3": "5M config",
		"s2:3-s3:3": "2.5M config", "s3:3-s2:3": "2.5M config",
	}
	if diff := cmp.Diff(want, capacities(topology)); diff != "" {
		t.Errorf("capacities (-want +got):\n%s", diff)
	}
}

func processesIn(t *testing.T, namespace *os.File) (count int) {
	t.Helper()
	want, err := namespace.Stat()
	must(t, err)
	all, err := filepath.Glob("/proc/[0-9]*/ns/net")
	must(t, err)
	for _, path := range all {
		if got, err := os.Stat(path); err == nil && os.SameFile(want, got) {
			count++
		}
	}
	return count
}

// awaitText reads until some text has come, and returns what it read.
func awaitText(t *testing.T, from *bufio.Reader, text string) string {
	t.Helper()
	var read strings.Builder
	for !strings.HasSuffix(read.String(), text) {
		next, err := from.ReadByte()
		if err != nil {
			t.Fatalf("waiting for %q: %v, after:\n%s", text, err, &read)
		}
		read.WriteByte(next)
	}
	return read.String()
}

const miniEdit = `{"hosts": [{"opts": {"hostname": "h7"}}, {"opts": {"hostname": "web", "ip": "10.0.0.80"}}],
 "switches": [{"opts": {"hostname": "s1"}}, {"opts": {"hostname": "s2"}}, {"opts": {"hostname": "s3"}}],
 "links": [{"src": "h7", "dest": "s1", "opts": {}}, {"src": "s1", "dest": "s2", "opts": {"bw": 4, "delay": "150ms"}},
           {"src": "s2", "dest": "s3", "opts": {"bw": 2}}, {"src": "s3", "dest": "web", "opts": {"bw": 3}}]}`

// runMiniEdit returns what a script prints inside the lab of a MiniEdit file.
func runMiniEdit(t *testing.T, script string) string {
	t.Helper()
	lab.NeedRoot(t)
	cmd := exec.CommandContext(t.Context(), lab.Binary(t), "lab", "topology.mn", "--", "sh", "-ec", script)
	cmd.Dir = t.TempDir()
	must(t, os.WriteFile(filepath.Join(cmd.Dir, "topology.mn"), []byte(miniEdit), 0o600))
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestLabRunsAMiniEditFile(t *testing.T) {
	t.Parallel()
	output := runMiniEdit(t, "ip netns exec web ping -c 1 -w 20 10.0.0.7; tc class show dev s3-eth1; sluice topology --json")
	contains(t, output, "10.0.0.80", "Switches: 3, links: 2", "1 received", "rate 3Mbit", `"delay":0.15,"delay_source":"config"`)
}

func TestLabDelaysPacketsOnKernel(t *testing.T) {
	lab.NeedKernel(t)
	t.Parallel()
	// The first packets may take a short cut through the controller.
	const ping = "ip netns exec h7 ping -c 3 -w 30 10.0.0.80"
	_, times, _ := strings.Cut(runMiniEdit(t, ping+" >/dev/null; "+ping), "mdev = ")
	var quickest float64
	if _, err := fmt.Sscanf(times, "%f/", &quickest); err != nil || quickest < 300 {
		t.Errorf("the round trips took %q ms, want at least 300", times)
	}
}
