package controller

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

// expectWarning wants just one warning, with all these words. Without words it wants none.
func (r *rig) expectWarning(words ...string) {
	r.Helper()
	warnings := r.status().Warnings
	if len(warnings) != min(1, len(words)) {
		r.Fatalf("warnings: %q, want one only with %q", warnings, words)
	}
	for _, word := range words {
		if !strings.Contains(warnings[0], word) {
			r.Errorf("want %q in: %s", word, warnings[0])
		}
	}
}

// awaitNoWarning allows a minute, which is how long an operator might wait.
func (r *rig) awaitNoWarning() {
	r.Helper()
	for deadline := time.Now().Add(time.Minute); len(r.status().Warnings) > 0 && time.Now().Before(deadline); {
		r.wait(time.Second)
	}
	r.expectWarning()
}

func TestDuplicateAddressIsNamedWhileItLasts(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		h2, h4, own := r.hosts["h2"], r.hosts["h4"], r.hosts["h2"].IP
		r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		h2.SetIP(h4.IP)
		h2.SendARP(h2.IP)
		for range 30 {
			r.wait(time.Second)
			r.expectWarning(h4.IP.String(), "duplicate", h2.MAC.String()+" at s2:", h4.MAC.String()+" at s4:")
		}
		h2.SetIP(own)
		r.awaitNoWarning()
		r.expect("f", client.Active) // and back with the host that has kept the address
	})
}

func TestMovedAddressIsNoDuplicate(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		h2, h4, moved := r.hosts["h2"], r.hosts["h4"], r.hosts["h4"].IP
		r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		// As a failover does, there and back.
		for _, pair := range [][2]*emulate.Host{{h4, h2}, {h2, h4}} {
			from, to := pair[0], pair[1]
			from.SetIP(to.IP)
			to.SetIP(moved)
			to.SendARP(moved)
			for range 10 {
				r.wait(100 * time.Millisecond)
				r.expectWarning()
			}
			if path := r.expect("f", client.Active).Path; path[len(path)-1] != to.At().Switch.Name {
				r.Errorf("the address is with %s, but the flow goes by %v", to, path)
			}
		}
	})
}

func TestSwitchWithOnlyOpenFlow10IsNamedWhileItTries(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		for range 5 {
			conn, err := r.listener.Dial()
			r.must(err)
			_, err = conn.Write([]byte{1, 0, 0, 8, 0, 0, 0, 1}) // a hello of version 1.0
			r.must(err)
			_, _ = io.Copy(io.Discard, conn)
			conn.Close()
			r.wait(8 * time.Second) // the longest that Open vSwitch waits between attempts
			r.expectWarning("OpenFlow 1.3", "protocols=OpenFlow13")
		}
		r.awaitNoWarning()
	})
}

func TestLostSwitchIsWarnedOfWhileItsLabRuns(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.switches["s3"].Disconnect()
		r.wait(time.Minute)
		r.expectWarning("s3", "not connected")
		r.connect(r.switches["s3"])
		r.wait(time.Second)
		r.expectWarning()
	})
}

func TestBlockedRequestTellsBackupsFromFlows(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		safe := r.udp("safe", "h1", "h4", 1, 8*mega, 5)
		safe.Protect = true
		f := r.admit(safe)
		blocked := r.decide(r.udp("late", "h1", "h4", 2, 8*mega, 1)).Blocked[0]
		if len(blocked.Links) != 2 || !strings.Contains(blocked.Reason, "keeps 8M of 10M for backups") {
			r.Fatalf("%+v", blocked)
		}
		for _, link := range blocked.Links {
			onPath := link.From == f.Path[1] || link.To == f.Path[1]
			if onPath != (len(link.Priorities) == 1) || onPath == (link.BackupReserved == 8*mega) || link.Reserved != 8*mega {
				r.Errorf("with the flow on %v: %+v", f.Path, link)
			}
		}

		// Where a link has both, the flows do not answer for the backups' room.
		r.admit(r.udp("small", "h1", "h"+f.Backup[1][1:], 3, mega, 7))
		reason := r.decide(r.udp("late", "h1", "h"+f.Backup[1][1:], 4, 8*mega, 1)).Blocked[0].Reason
		if want := "holds 1M of 10M at priority 7, and keeps 8M for backups"; !strings.Contains(reason, want) {
			r.Errorf("want %q in: %s", want, reason)
		}
	})
}
