package lab

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// Topology describes a lab. Switches get datapath ids, hosts get addresses and
// each switch's ports get numbers from 1, in the order they are added. The zero value is empty.
type Topology struct {
	Switches []string `json:"switches"`
	Hosts    []Host   `json:"hosts"`
	Links    []Link   `json:"links"`
	// Queues gives the switches' shaped ports a queue for reserved packets, and one for the rest.
	Queues bool `json:"queues"`

	lastPort map[string]uint32
}

// Host is a machine on one switch port.
type Host struct {
	Name   string     `json:"name"`
	IP     netip.Addr `json:"ip"`
	MAC    string     `json:"mac"`
	Switch string     `json:"switch"`
	Port   uint32     `json:"port"`
	// Capacity shapes each direction of the host's cable; 0 leaves it unshaped.
	Capacity network.Bandwidth `json:"capacity"`
}

// Link is a cable between two switches.
type Link struct {
	A     string `json:"a"`
	APort uint32 `json:"a_port"`
	B     string `json:"b"`
	BPort uint32 `json:"b_port"`
	// Capacity shapes each direction; 0 leaves the cable unshaped.
	Capacity network.Bandwidth `json:"capacity"`
	// Delay is added in each direction. It takes a kernel with netem.
	Delay time.Duration `json:"delay"`
}

// AddSwitch adds a switch, unless it is there already.
func (t *Topology) AddSwitch(name string) {
	if !slices.Contains(t.Switches, name) {
		t.Switches = append(t.Switches, name)
	}
}

// AddHost adds the next host to a switch: h1 is 10.0.0.1, h2 is 10.0.0.2, and so on.
func (t *Topology) AddHost(at string) Host {
	n := len(t.Hosts) + 1
	high, middle, low := byte(n>>16), byte(n>>8), byte(n)
	host := Host{
		Name:   fmt.Sprintf("h%d", n),
		IP:     netip.AddrFrom4([4]byte{10, high, middle, low}),
		MAC:    fmt.Sprintf("00:00:00:%02x:%02x:%02x", high, middle, low),
		Switch: at,
		Port:   t.nextPort(at),
	}
	t.Hosts = append(t.Hosts, host)
	return host
}

// AddLink adds a cable, and the switches at its ends if they are new.
func (t *Topology) AddLink(a, b string, capacity network.Bandwidth) Link {
	link := Link{A: a, APort: t.nextPort(a), B: b, BPort: t.nextPort(b), Capacity: capacity}
	t.Links = append(t.Links, link)
	return link
}

// ShapeHosts gives a capacity to the cables of the named hosts, or of all that have been added.
func (t *Topology) ShapeHosts(capacity network.Bandwidth, names ...string) {
	for i, host := range t.Hosts {
		if len(names) == 0 || slices.Contains(names, host.Name) {
			t.Hosts[i].Capacity = capacity
		}
	}
}

// Delay gives a one-way delay to the cables between two switches.
func (t *Topology) Delay(a, b string, delay time.Duration) {
	for i, link := range t.Links {
		if link.joins(a, b) {
			t.Links[i].Delay = delay
		}
	}
}

func (t *Topology) nextPort(name string) uint32 {
	t.AddSwitch(name)
	if t.lastPort == nil {
		t.lastPort = map[string]uint32{}
	}
	t.lastPort[name]++
	return t.lastPort[name]
}

// Host finds a host by name. It panics if there is none.
func (t *Topology) Host(name string) Host {
	return t.Hosts[t.hostIndex(name)]
}

func (t *Topology) hostIndex(name string) int {
	i := slices.IndexFunc(t.Hosts, func(h Host) bool { return h.Name == name })
	if i < 0 {
		panic("lab: no host " + name)
	}
	return i
}

// Between lists the cables between two switches.
func (t *Topology) Between(a, b string) []Link {
	return slices.DeleteFunc(slices.Clone(t.Links), func(l Link) bool { return !l.joins(a, b) })
}

func (l Link) joins(a, b string) bool { return l.A == a && l.B == b || l.A == b && l.B == a }

// Capacities lists the shaped cables as the controller's config and API name them.
func (t *Topology) Capacities() []client.Capacity {
	var capacities []client.Capacity
	for _, link := range t.Links {
		if link.Capacity > 0 {
			capacities = append(capacities, client.Capacity{Between: [2]string{link.A, link.B}, Port: link.APort, Capacity: link.Capacity})
		}
	}
	return capacities
}

// Interfaces names the network interfaces at the two ends of the cable.
func (l Link) Interfaces() [2]string {
	return [2]string{interfaceName(l.A, l.APort), interfaceName(l.B, l.BPort)}
}

func interfaceName(node string, port uint32) string { return fmt.Sprintf("%s-eth%d", node, port) }
