package emulate

import (
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

func TestDisconnectKeepsTablesAndRestartLosesThem(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		conn := dial(t, p.s1)
		ovstest.NewClient(t, conn).Must(of.RoleRequest{Role: of.RoleMaster, Generation: 9},
			of.FlowMod{}, of.GroupMod{Group: of.Group{ID: 1}}, of.MeterMod{Meter: of.Meter{ID: 1, Rate: 1}})
		sizes := func() []int { return []int{len(p.s1.Rules()), len(p.s1.Groups()), len(p.s1.Meters())} }
		older := of.RoleRequest{Role: of.RoleMaster, Generation: 1}

		p.s1.Disconnect()
		if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
			t.Errorf("got %v, want the end of the connection", err)
		}
		equal(t, "after a disconnect", sizes(), []int{1, 1, 1})
		equal(t, "stale", ovstest.Ask[of.Error](connect(t, p.s1), older).StaleRole(), true)

		p.s1.Restart()
		equal(t, "after a restart", sizes(), []int{0, 0, 0})
		equal(t, "controllers", p.s1.Controllers(), nil)
		connect(t, p.s1).Must(older)
	})
}

func TestStalledSwitchLaterObeysADeadController(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		conn := dial(t, p.s1)
		c := ovstest.NewClient(t, conn)
		c.Must()
		p.s1.Stall()
		p.main.Cut()
		c.Send(of.EchoRequest{}, of.FlowMod{})
		_ = conn.SetReadDeadline(time.Now().Add(time.Hour))
		if n, _ := conn.Read(make([]byte, 1)); n != 0 || len(p.s1.Rules()) != 0 {
			t.Error("a stalled switch wrote or read")
		}
		conn.Close()
		p.s1.Resume()
		synctest.Wait()
		equal(t, "rules", p.s1.Rules(), []of.Rule{{}})
		equal(t, "controllers", p.s1.Controllers(), nil)
	})
}

func TestCloseEndsStalledAndSlowSwitches(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		c1, c2 := connect(t, p.s1), connect(t, p.s2)
		p.s1.Stall()
		p.s2.Slow(time.Hour)
		c1.Send(of.FlowMod{})
		c2.Send(of.FlowMod{})
		synctest.Wait()
		start := time.Now()
		p.Close()
		equal(t, "wait", time.Since(start), 0)
		equal(t, "rules", len(p.s1.Rules())+len(p.s2.Rules()), 0)
	})
}

func TestLimits(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		c := connect(t, p.s1)
		p.s1.LimitRules(1)
		second := of.FlowMod{Rule: of.Rule{Table: 1}}
		c.Must(of.FlowMod{}, always(of.Instructions{Output: 1})) // a replacement needs no room
		equal(t, "table full", ovstest.Ask[of.Error](c, second).TableFull(), true)
		c.Must(of.FlowMod{Command: of.FlowDeleteStrict}, second)

		p.s1.LimitMeters(0)
		equal(t, "features", ovstest.Ask[of.MeterFeaturesReply](c, of.MeterFeaturesRequest{}), of.MeterFeaturesReply{})
		equal(t, "refusal", ovstest.Ask[of.Error](c, of.MeterMod{Meter: of.Meter{ID: 1, Rate: 1}}).Code, of.CodeOutOfMeters)
	})
}

func TestTamperingGoesUnannounced(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		c := connect(t, p.s1)
		p.OnChange(func(*Switch, of.Message) { t.Error("the hook was called") })
		foreign := of.Rule{Match: of.Match{Other: "\x80\x00\x04\x08metadata"}, Instructions: of.Instructions{Other: true}}
		equal(t, "error", p.s1.Tamper(of.FlowMod{Rule: foreign}), nil)
		if p.s1.Tamper(always(of.Instructions{Group: 1})) == nil {
			t.Error("a rule with an unknown group was accepted")
		}
		equal(t, "events", c.Do(), nil)
		equal(t, "mods", p.s1.Mods(), Mods{})
		equal(t, "rules", c.Rules(), []of.Rule{foreign})
	})
}
