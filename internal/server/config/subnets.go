package config

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/internal/validate"
)

// Subnet says that traffic which leaves or enters a prefix goes through its gateway.
type Subnet struct {
	Prefix  netip.Prefix
	Gateway netip.Addr
	// VLAN 0 is that of the request.
	VLAN uint16
}

// SubnetOf returns the narrowest subnet that holds an address, or nil. Of two with the same prefix it prefers that of the VLAN.
func (c *Config) SubnetOf(ip netip.Addr, vlan uint16) *Subnet {
	var best *Subnet
	for i := range c.Subnets {
		switch s := &c.Subnets[i]; {
		case !s.Prefix.Contains(ip):
		case best == nil, s.Prefix.Bits() > best.Prefix.Bits(), s.Prefix == best.Prefix && s.VLAN == vlan:
			best = s
		}
	}
	return best
}

// IsGateway reports whether an address is that of a subnet's router.
func (c *Config) IsGateway(ip netip.Addr) bool {
	return slices.ContainsFunc(c.Subnets, func(s Subnet) bool { return s.Gateway == ip })
}

func (c *Config) readSubnets(list value) {
	seen := firstLines[Subnet]{}
	listOf(func(v value) {
		var subnet Subnet
		if !v.mapping(keys{
			"prefix":  scalar(&subnet.Prefix, parsePrefix),
			"gateway": scalar(&subnet.Gateway, validate.Address),
			"vlan":    integer(&subnet.VLAN, 1, 4094),
		}, "prefix", "gateway") {
			return
		}
		if !subnet.Prefix.Contains(subnet.Gateway) {
			v.at("gateway").failf("%s is not in %s; give the router's address in this subnet", subnet.Gateway, subnet.Prefix)
		} else if seen.isNew(Subnet{Prefix: subnet.Prefix, VLAN: subnet.VLAN}, v.at("prefix")) {
			c.Subnets = append(c.Subnets, subnet)
		}
	})(list)
}

// parsePrefix also takes an address with its length, as ip addr shows it.
func parsePrefix(text string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(text)
	if err != nil {
		return prefix, fmt.Errorf("%.128q is not a prefix like 192.168.1.0/24", text)
	}
	return prefix.Masked(), nil
}
