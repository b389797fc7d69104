package openflow_test

import (
	"testing"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

func TestErrorsWithoutNames(t *testing.T) {
	for want, err := range map[string]of.Error{
		"flow mod failed: code 99": {Type: of.ErrorFlowModFailed, Code: 99},
		"error type 65535: code 2": {Type: 0xffff, Code: 2},
	} {
		if err.Error() != want {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}

func TestRefusalsOfOpenVSwitch(t *testing.T) {
	bridge := ovstest.Start(t, 0)
	bridge.Run("ovs-vsctl", "--", "--id=@t", "create", "flow_table", "flow_limit=0", "--", "set", "bridge", "s1", "flow_tables:9=@t")
	master, slave := bridge.Connect(), bridge.Connect()
	slave.Must(of.RoleRequest{Role: of.RoleMaster, Generation: 1})
	master.Must(of.RoleRequest{Role: of.RoleMaster, Generation: 2}, of.MeterMod{Meter: meter}, of.GroupMod{Group: group})

	for _, test := range []struct {
		from *ovstest.Client
		send of.Message
		is   func(of.Error) bool
		text string
	}{
		{master, of.FlowMod{Rule: of.Rule{Table: 9}}, of.Error.TableFull, "flow mod failed: table full"},
		{master, of.MeterMod{Meter: meter}, of.Error.MeterExists, "meter mod failed: meter exists"},
		{master, of.MeterMod{Command: of.MeterModify, Meter: of.Meter{ID: 9, Rate: 1}}, of.Error.UnknownMeter, "meter mod failed: unknown meter"},
		{master, of.FlowMod{Rule: of.Rule{Instructions: of.Instructions{Meter: 9}}}, of.Error.UnknownMeter, "meter mod failed: invalid meter"},
		{master, of.GroupMod{Group: group}, of.Error.GroupExists, "group mod failed: group exists"},
		{master, of.GroupMod{Command: of.GroupModify, Group: of.Group{ID: 9}}, of.Error.UnknownGroup, "group mod failed: unknown group"},
		{master, of.FlowMod{Rule: of.Rule{Instructions: of.Instructions{Group: 9}}}, of.Error.UnknownGroup, "bad action: unknown group"},
		{slave, of.FlowMod{}, of.Error.IsSlave, "bad request: controller is a slave"},
		{slave, of.RoleRequest{Role: of.RoleMaster, Generation: 1}, of.Error.StaleRole, "role request failed: stale generation"},
	} {
		got := ovstest.Ask[of.Error](test.from, test.send)
		if !test.is(got) || test.is(of.HelloFailed("")) || got.Error() != test.text {
			t.Errorf("%+v: got %q, recognized %t; want %q", test.send, got, test.is(got), test.text)
		}
	}
}
