package e2e

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/test/lab"
)

// TestConnections covers the ways in which labs attach their switches.
func TestConnections(t *testing.T) {
	t.Parallel()
	b := start(t, diamond(), "")
	b.PingAll(t)
	b.run(t, "an empty connection is ignored quietly", b.emptyConnection)
	b.run(t, "a malformed or stalled connection harms no other", b.badConnections)
	b.run(t, "the old port works", func(t *testing.T) {
		must(t, b.Lab.Lab.Attach(t.Context(), []string{"s2"}, "tcp:127.0.0.1:6633"))
		lab.Eventually(t, func() error {
			if state := b.Vsctl(t, "get", "Controller", "s2", "is_connected"); state != "true" {
				return errors.New("s2 has not connected to port 6633")
			}
			return nil
		})
		b.c.AwaitDiscovery(t)
		b.PingAll(t)
	})
	b.run(t, "a switch without 1.3 is told the command that mends it", func(t *testing.T) {
		b.Vsctl(t, "set", "Bridge", "s3", "protocols=OpenFlow10")
		b.c.AwaitLog(t, "protocols=OpenFlow13")
		b.awaitWarning(t, "protocols=OpenFlow13", true)
		b.Vsctl(t, "set", "Bridge", "s3", "protocols=OpenFlow10,OpenFlow13,OpenFlow15")
		b.c.AwaitDiscovery(t)
		b.PingAll(t)
	})
	b.run(t, "a second switch with the same datapath id is reported", b.duplicateID)
}

func (b testbed) dial(t *testing.T) net.Conn {
	t.Helper()
	conn, err := b.Dial(t.Context(), "tcp", b.c.OpenFlow)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(lab.Patience)))
	return conn
}

func (b testbed) emptyConnection(t *testing.T) {
	before := b.c.Log.String()
	conn := b.dial(t)
	must(t, conn.(*net.TCPConn).CloseWrite())
	_, err := io.Copy(io.Discard, conn)
	must(t, err)
	// Whatever the controller logs of a connection comes before the close, and so before its line about this flow.
	b.admit(t, "marker", 5000, "1M", 1)
	b.c.AwaitLog(t, "Flow marker")
	if logged := strings.TrimPrefix(b.c.Log.String(), before); strings.Contains(logged, conn.LocalAddr().String()) || strings.Contains(logged, "WARN") {
		t.Errorf("the controller logged %s", logged)
	}
}

func (b testbed) badConnections(t *testing.T) {
	const hello = "\x04\x00\x00\x08\x00\x00\x00\x01"
	losses := b.c.Metric(t, "sluice_switch_disconnects_total")
	var conns []net.Conn
	for _, sent := range []string{
		"",
		"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n",
		hello,
		hello[:5],
		hello + "\x04\x06\x00\x04\x00\x00\x00\x02",         // shorter than a header
		hello + "\x04\x06\x00\x0a\x00\x00\x00\x02\xff\xff", // features, cut short
		hello + "\x04\x0a\xff\xff\x00\x00\x00\x02\x00",     // a packet-in that never ends
	} {
		conn := b.dial(t)
		_, err := io.WriteString(conn, sent)
		must(t, err)
		conns = append(conns, conn)
	}
	b.admit(t, "video", 5001, "8M", 1)
	b.send(t, 5001, mbps)
	for i, conn := range conns {
		if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("connection %d was never closed", i)
		}
	}
	if got := b.c.Metric(t, "sluice_switch_disconnects_total") - losses; got != 0 {
		t.Errorf("%v switches were lost", got)
	}
}

func (b testbed) duplicateID(t *testing.T) {
	b.admit(t, "video", 5002, "8M", 1)
	video := b.send(t, 5002, mbps)
	b.Vsctl(t, "add-br", "twin", "--", "set", "Bridge", "twin", "fail_mode=secure",
		"datapath_type="+b.Vsctl(t, "get", "Bridge", "s1", "datapath_type"),
		"other_config:datapath-id=0000000000000001", "other_config:dp-desc=twin")
	defer b.Vsctl(t, "del-br", "twin")
	b.Attach(t, "twin")
	b.awaitWarning(t, "datapath id", true)
	must(t, b.Discovered(b.c.Topology(t)))
	arrives(t, video, time.Second)
}

// TestTables covers what becomes of the rules and meters in a switch.
func TestTables(t *testing.T) {
	t.Parallel()
	b := start(t, lab.Linear(4, 10*mbps), "switches: {audit_interval: 1s}")
	b.PingAll(t)
	b.run(t, "a full table rolls a request back", b.fullTable)
	b.run(t, "rules that vanish on set-controller come back", func(t *testing.T) {
		b.admit(t, "video", 5010, "8M", 1)
		b.Vsctl(t, "del-controller", "s1")
		if rules := b.Rules(t, "s1"); len(rules) != 0 {
			t.Fatalf("Open vSwitch kept %q", rules)
		}
		b.Attach(t, "s1")
		b.c.AwaitDiscovery(t)
		b.c.AwaitFlow(t, "video", client.Active)
		b.send(t, 5010, mbps)
		contains(t, strings.Join(b.Rules(t, "s1"), "\n"), "tp_dst=5010")
	})
	b.run(t, "rules that vanish on a change of fail mode come back", func(t *testing.T) {
		b.admit(t, "video", 5011, "8M", 1)
		before := b.settledTables(t)
		b.Vsctl(t, "set-fail-mode", "s2", "standalone")
		b.awaitTables(t, before)
		b.c.AwaitDiscovery(t)
		b.send(t, 5011, mbps)
	})
	t.Run("a controller without its data clears its stale rules and meters, and no others", b.staleRules)
}

func (b testbed) fullTable(t *testing.T) {
	b.admit(t, "running", 5001, "1M", 1)
	running := b.send(t, 5001, mbps/2)
	before := b.settledTables(t)
	// A limit below what a table holds keeps its rules, and refuses any more.
	limit := []string{"--", "--id=@full", "create", "Flow_Table", "flow_limit=1", "overflow_policy=refuse", "--", "set", "Bridge", "s4"}
	for table := range 8 {
		limit = append(limit, fmt.Sprintf("flow_tables:%d=@full", table))
	}
	b.Vsctl(t, limit...)

	request := b.UDPFlow("late", "h1", "h4", 5002, "1M", 1)
	refused := b.c.Do(http.MethodPost, "/v1/flows", request)
	must(t, refused.Expect(http.StatusServiceUnavailable))
	contains(t, refused.Body, "s4", "full")
	must(t, b.c.Do(http.MethodGet, "/v1/flows/late", nil).Expect(http.StatusNotFound))
	b.awaitTables(t, before)
	arrives(t, running, 300*time.Millisecond)
	if b.c.Metric(t, "sluice_switch_refusals_total", `kind="rule"`) == 0 {
		t.Error("the refusal was not counted")
	}

	b.Vsctl(t, "clear", "Bridge", "s4", "flow_tables")
	b.c.Admit(t, request)
	b.send(t, 5002, mbps/2)
}

func (b testbed) staleRules(t *testing.T) {
	b.admit(t, "stale", 5020, "6543k", 1)
	contains(t, strings.Join(b.tables(t), "\n"), "tp_dst=5020", "rate=6543 ")
	b.Ofctl(t, "add-flow", "s1", "cookie=0x7,priority=9,udp,tp_dst=9999,actions=drop")
	b.c.Kill(t)
	must(t, os.RemoveAll(b.c.Data))
	b.c.Start(t)
	b.c.AwaitDiscovery(t)

	// The new flow may well get the old one's meter id, which the switch must not be asked to add again.
	b.admit(t, "fresh", 5021, "3M", 1)
	b.send(t, 5021, mbps)
	lab.Eventually(t, func() error {
		tables := b.tables(t)
		if i := slices.IndexFunc(tables, func(entry string) bool {
			return strings.Contains(entry, "tp_dst=5020") || strings.Contains(entry, "rate=6543 ")
		}); i >= 0 {
			return fmt.Errorf("left over: %s", tables[i])
		}
		return nil
	})
	contains(t, strings.Join(b.Rules(t, "s1"), "\n"), "tp_dst=9999", "tp_dst=5021")
	if got := b.c.Metric(t, "sluice_switch_refusals_total"); got != 0 {
		t.Errorf("switches refused %v changes", got)
	}
}
