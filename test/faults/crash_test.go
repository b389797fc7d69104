package faults

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

var agePattern = regexp.MustCompile(`duration[=:]([0-9.]+)s.*`)

// checkNothingRewritten relies on a switch restarting an entry's age whenever the entry is written.
func checkNothingRewritten(t *testing.T, l *lab.Lab, since time.Time) {
	t.Helper()
	for _, name := range l.Switches {
		least := time.Since(since).Seconds() - 0.05 // a switch reads its clock lazily
		dump := l.Ofctl(t, "dump-flows", name) + l.Ofctl(t, "meter-stats", name) + l.Ofctl(t, "dump-group-stats", name)
		ages := agePattern.FindAllStringSubmatch(dump, -1)
		if len(ages) == 0 {
			t.Fatalf("no entries in %s", dump)
		}
		for _, age := range ages {
			if seconds, _ := strconv.ParseFloat(age[1], 64); seconds < least {
				t.Errorf("%s was written to in the last %.1f s: %s", name, least, age[0])
			}
		}
	}
}

// loadUp leaves a protected flow, two plain ones and a waiting one, and returns traffic on them and in best effort.
func loadUp(t *testing.T, l *lab.Lab, c *lab.Controller) []*lab.Stream {
	safe := l.UDPFlow("safe", "h1", "h4", 5004, "1500k", 1000)
	safe.Protect = true
	for _, request := range []lab.Request{
		safe, l.UDPFlow("low", "h1", "h4", 5001, "6M", 1), l.UDPFlow("mid", "h1", "h4", 5002, "6M", 10), l.UDPFlow("high", "h1", "h4", 5003, "6M", 100),
	} {
		c.Admit(t, request)
	}
	c.AwaitFlow(t, "low", client.Waiting)
	streams := []*lab.Stream{send(t, l, 5002), send(t, l, 5003), send(t, l, 5004), send(t, l, 6000)}
	c.AwaitRest(t)
	return streams
}

func TestCrash(t *testing.T) {
	t.Parallel()
	l := diamond(t)
	c := l.Serve(t, "")
	streams := loadUp(t, l, c)
	before := placement(c.Flows(t))

	t.Run("a restart loses no packet and rewrites no rule", func(t *testing.T) {
		killed := time.Now()
		lossless(t, func() {
			c.Kill(t)
			time.Sleep(time.Second)
			restart(t, c)
			time.Sleep(time.Second)
		}, streams...)
		checkPlacement(t, c, before)
		checkNothingRewritten(t, l, killed)
	})

	t.Run("hosts renew their ARP entries without a controller", func(t *testing.T) {
		c.Kill(t)
		lossless(t, func() {
			l.Exec(t, "h1", "ip", "neigh", "change", "10.0.0.4", "dev", "h1-eth0", "nud", "probe")
			lab.Eventually(t, func() error {
				if entry := l.Exec(t, "h1", "ip", "neigh", "show", "10.0.0.4"); !strings.Contains(entry, "REACHABLE") {
					return errors.New(entry)
				}
				return nil
			})
		}, streams...)
		restart(t, c)
	})

	t.Run("a second process on the store is refused", func(t *testing.T) {
		output, err := l.Output(t.Context(), lab.Backplane, lab.Binary(t), "serve", "--data", c.Data, "--openflow", "127.0.0.1:0", "--http", "127.0.0.1:0")
		if err == nil || !strings.Contains(output+err.Error(), "in use") {
			t.Errorf("%v: %s", err, output)
		}
	})

	t.Run("a backup brings back its flows and only those", func(t *testing.T) {
		backup := filepath.Join(t.TempDir(), "backup")
		l.Exec(t, lab.Backplane, lab.Binary(t), "backup", backup)
		c.Admit(t, l.UDPFlow("later", "h4", "h1", 7777, "1M", 1))
		lossless(t, func() {
			c.Kill(t)
			l.Exec(t, lab.Backplane, lab.Binary(t), "restore", backup, "--data", c.Data, "--force")
			restart(t, c)
		}, streams...)
		checkPlacement(t, c, before)
		lab.Eventually(t, func() error {
			if rules := l.Ofctl(t, "dump-flows", "s4"); strings.Contains(rules, "7777") {
				return errors.New(rules)
			}
			return nil
		})
	})
}

func restart(t *testing.T, c *lab.Controller) {
	c.Start(t)
	awaitRecovery(t, c)
}

func TestEveryAcknowledgedFlowOutlivesAKill(t *testing.T) {
	t.Parallel()
	l := diamond(t)
	c := l.Serve(t, "")
	acknowledged, enough := make(chan []string), make(chan struct{})
	go func() {
		var ids []string
		for port := range uint16(5000) {
			request := l.UDPFlow(fmt.Sprint("f", port), "h1", "h4", 1+port, "2k", 1)
			if c.Do(http.MethodPost, "/v1/flows", request).Expect(http.StatusCreated) != nil {
				break
			}
			if ids = append(ids, request.ID); len(ids) == 50 {
				close(enough)
			}
		}
		acknowledged <- ids
	}()
	select {
	case <-enough:
	case ids := <-acknowledged:
		t.Fatalf("only %d flows were admitted", len(ids))
	}
	c.Kill(t)
	ids := <-acknowledged
	restart(t, c)
	flows := c.Flows(t)
	for _, id := range ids {
		if !slices.ContainsFunc(flows, func(f client.Flow) bool { return f.ID == id && f.State == client.Active }) {
			t.Errorf("flow %s was lost", id)
		}
	}
}

func TestFullDisk(t *testing.T) {
	t.Parallel()
	lab.NeedRoot(t)
	disk := t.TempDir()
	if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=1m"); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Unmount(disk, syscall.MNT_DETACH) })
	l := diamond(t)
	c := l.NewController(t, "")
	c.Args = append(c.Args, "--data", disk)
	c.Start(t)
	l.Attach(t)
	c.AwaitDiscovery(t)
	video := c.Admit(t, l.UDPFlow("video", "h1", "h4", 5001, "8M", 1))
	stream := send(t, l, 5001)

	filler := filepath.Join(disk, "filler")
	if err := os.WriteFile(filler, make([]byte, 2<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("filling the disk: %v", err)
	}
	// Together these need all of both paths, and more pages than the store has free.
	batch := make([]lab.Request, 500)
	for i := range batch {
		batch[i] = l.UDPFlow(fmt.Sprint("f", i), "h1", "h4", uint16(1+i), "40k", 100)
	}
	post := func() (decision client.Decision) {
		c.Do(http.MethodPost, "/v1/flows", map[string]any{"flows": batch}).Decode(t, http.StatusOK, &decision)
		return decision
	}
	lossless(t, func() {
		if failed := post().Failed; len(failed) != len(batch) || !strings.Contains(failed[0].Reason, "no space left") {
			t.Fatalf("%d requests failed: %.1v", len(failed), failed)
		}
	}, stream)

	l.Cut(t, "s1", video.Path[1])
	lab.AwaitDelivery(t, stream)
	if err := os.Remove(filler); err != nil {
		t.Fatal(err)
	}
	if decision := post(); len(decision.Admitted) != len(batch)/2 {
		t.Errorf("with room on the disk and one path, %d were admitted and %d failed", len(decision.Admitted), len(decision.Failed))
	}
}
