package emulate

import (
	"errors"
	"io"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

func TestSwitchDescribesItself(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		p.backup.Cut()
		c := connect(t, p.s2)
		equal(t, "ID", ovstest.Ask[of.FeaturesReply](c, of.FeaturesRequest{}).DatapathID, 2)
		equal(t, "name", ovstest.Ask[of.DescReply](c, of.DescRequest{}).Datapath, "s2")
		equal(t, "echo", ovstest.Ask[of.EchoReply](c, of.EchoRequest{Data: []byte{1}}).Data, []byte{1})
		equal(t, "meters", ovstest.Ask[of.MeterFeaturesReply](c, of.MeterFeaturesRequest{}).Drop, true)
		equal(t, "unknown type", ovstest.Ask[of.Error](c, of.Unknown{Type: 22}).Error(), "bad request: unsupported type")
		up := map[string]bool{}
		for _, port := range ovstest.Ask[of.PortDescReply](c, of.PortDescRequest{}).Ports {
			up[port.Name] = port.Up
		}
		equal(t, "ports", up, map[string]bool{"s2": false, "s2-eth1": true, "s2-eth2": true, "s2-eth3": false})
	})
}

func TestOtherVersionsAreRefused(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		conn := dial(t, p.s1)
		if _, err := conn.Write(of.Append(nil, 1, of.Hello{Version: 1})); err != nil {
			t.Fatal(err)
		}
		in := of.NewReader(conn)
		var got []of.Message
		for {
			_, m, err := in.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			got = append(got, m)
		}
		if refusals := ovstest.Only[of.Error](got); len(refusals) != 1 || refusals[0].Type != of.ErrorHelloFailed {
			t.Errorf("got %v before the end, want a failed Hello", got)
		}
	})
}

func TestProbesCrossCablesAndSlavesDoNotSeeThem(t *testing.T) {
	withPair(t, func(t *testing.T, p pair) {
		sender, master, slave := connect(t, p.s1), connect(t, p.s2), connect(t, p.s2)
		slave.Must(of.RoleRequest{Role: of.RoleMaster, Generation: 1})
		master.Must(of.RoleRequest{Role: of.RoleMaster, Generation: 2}, of.FlowMod{Rule: of.Rule{
			Cookie: 7, Match: of.Match{EthType: of.EthTypeLLDP}, Instructions: of.Instructions{Output: of.PortController},
		}})
		equal(t, "roles", p.s2.Controllers(), []of.Role{of.RoleMaster, of.RoleSlave})

		probe := frame.NewProber([]byte("key")).Probe(1, 2, of.MAC{2}, time.Now())
		p.backup.CutSilently()
		sender.Must(of.PacketOut{Ports: []uint32{1, 2, 3, 4}, Data: probe})
		equal(t, "the master's events", master.Do(), []of.Message{of.PacketIn{InPort: 2, Cookie: 7, Data: probe}})
		equal(t, "the slave's events", slave.Do(), nil)

		p.main.Cut()
		if status := ovstest.Await[of.PortStatus](slave); status.Port.Number != 2 || status.Port.Up {
			t.Errorf("got %+v, want port 2 down", status)
		}
	})
}
