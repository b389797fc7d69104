package config

import (
	"net/netip"
	"strings"
	"testing"
)

func TestTheNarrowestSubnetOfTheVLANCounts(t *testing.T) {
	c, err := parse("sluice.yaml", `subnets:
  - {prefix: 10.0.0.0/8, gateway: 10.0.0.1}
  - {prefix: 10.1.0.7/24, gateway: 10.1.0.1}
  - {prefix: 10.1.0.0/24, gateway: 10.1.0.2, vlan: 200}
  - {prefix: "fd00::/64", gateway: "fd00::1"}`)
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		ip      string
		vlan    uint16
		gateway string
	}{{"10.9.0.5", 0, "10.0.0.1"}, {"10.1.0.5", 0, "10.1.0.1"}, {"10.1.0.5", 200, "10.1.0.2"}, {"fd00::5", 0, "fd00::1"}} {
		if got := c.SubnetOf(netip.MustParseAddr(test.ip), test.vlan); got == nil || got.Gateway.String() != test.gateway {
			t.Errorf("%+v: %+v", test, got)
		}
	}
	if got := c.SubnetOf(netip.MustParseAddr("192.0.2.1"), 0); got != nil {
		t.Errorf("%+v", got)
	}
}

func TestABadSubnetNamesItsFault(t *testing.T) {
	for entries, want := range map[string]string{
		`{prefix: 10.0.0.0, gateway: 10.0.0.1}`:                                              `subnets[0].prefix: "10.0.0.0" is not a prefix`,
		`{prefix: 10.0.0.0/24, gateway: 10.0.1.1}`:                                           "subnets[0].gateway: 10.0.1.1 is not in 10.0.0.0/24",
		`{prefix: 10.0.0.0/24, gateway: r0}`:                                                 `subnets[0].gateway: "r0" is not an IPv4 address`,
		`{prefix: 10.0.0.0/24, gateway: 10.0.0.1}, {prefix: 10.0.0.9/24, gateway: 10.0.0.2}`: "subnets[1].prefix: repeats",
	} {
		if _, err := parse("sluice.yaml", "subnets: ["+entries+"]"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %s, got %v", entries, want, err)
		}
	}
}
