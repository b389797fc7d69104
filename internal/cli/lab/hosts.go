package lab

import (
	"fmt"
	"math"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
)

// usableHostName matches what can name an interface and a node in Mininet's CLI. Its group is the host's number.
var usableHostName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]{0,5}?([0-9]{0,4})$`)

// addOwnHosts adds the hosts that a file has. As in MiniEdit, h7 is 10.0.0.7 unless it has an address.
func (t *Topology) addOwnHosts(graph *network.Graph, hosts []netfile.Host, scale float64) error {
	if len(hosts) > MaxSwitches {
		return fmt.Errorf("the network has %d hosts; a lab takes up to %d", len(hosts), MaxSwitches)
	}
	switchOf := map[string]string{}
	for i, name := range t.Switches {
		switchOf[graph.Name(network.NodeID(i))] = name
	}
	owners := map[netip.Addr]string{}
	for _, own := range hosts {
		parts := usableHostName.FindStringSubmatch(own.Name)
		if parts == nil || slices.Contains(t.Switches, own.Name) {
			return fmt.Errorf("a host cannot be called %q in a lab; name it like h1 or web2", own.Name)
		}
		t.AddHost(switchOf[own.Switch])
		host := &t.Hosts[len(t.Hosts)-1]
		host.Name = own.Name
		if own.Capacity > 0 {
			host.Capacity = network.Bandwidth(min(max(math.Round(float64(own.Capacity)*scale), float64(leastCapacity)), float64(network.MaxBandwidth)))
		}
		address, _, _ := strings.Cut(own.IP, "/")
		switch number, _ := strconv.Atoi(parts[1]); {
		case address != "":
			host.IP, _ = netip.ParseAddr(address)
		case number > 0 && own.Name == "h"+parts[1]:
			host.IP = netip.AddrFrom4([4]byte{10, 0, byte(number >> 8), byte(number)})
		}
		if !host.IP.Is4() {
			return fmt.Errorf("the address %q of the host %s is not IPv4", own.IP, own.Name)
		}
		if other, taken := owners[host.IP]; taken {
			return fmt.Errorf("the hosts %s and %s would both have the address %s; give one of them another", other, own.Name, host.IP)
		}
		owners[host.IP] = own.Name
	}
	return nil
}
