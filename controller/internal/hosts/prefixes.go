package hosts

import (
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// Within lists, in order, the known addresses of a prefix in one VLAN.
func (t *Hosts) Within(prefix netip.Prefix, vlan uint16) []part.Address {
	var found []part.Address
	for address := range t.byAddress {
		if address.VLAN == vlan && prefix.Contains(address.IP) {
			found = append(found, address)
		}
	}
	slices.SortFunc(found, part.Address.Compare)
	return found
}
