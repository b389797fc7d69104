package topology

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

const maxNameBytes = 64

// Find takes a switch's name, or its datapath id in hex. It returns nil if there is none.
func (t *Topology) Find(name string) *Switch {
	if dpid, isHex := parseDPID(name); t.byName[name] == nil && isHex {
		return t.byDPID[dpid]
	}
	return t.byName[name]
}

// rename gives a switch the first of the names that is free, or else its datapath id.
func (t *Topology) rename(sw *Switch, names ...string) {
	delete(t.byName, sw.Name)
	sw.Name = sw.DPID.String()
	for _, name := range names {
		name = text.Printable(strings.TrimSpace(name))
		other := t.byName[name]
		if other != nil && other.State == Lost {
			t.rename(other)
			other = nil
		}
		if name != "" && len(name) <= maxNameBytes && other == nil {
			sw.Name = name
			break
		}
	}
	t.byName[sw.Name] = sw
}

// answersTo accepts the switch's name, or its datapath id in hex.
func (sw *Switch) answersTo(name string) bool {
	dpid, isHex := parseDPID(name)
	return sw.Name == name || isHex && dpid == sw.DPID
}

func parseDPID(text string) (part.DPID, bool) {
	dpid, err := strconv.ParseUint(strings.ReplaceAll(strings.TrimPrefix(strings.ToLower(text), "0x"), ":", ""), 16, 64)
	return part.DPID(dpid), err == nil
}

// Name is a switch's name, or the datapath id of one that is not known.
func (t *Topology) Name(dpid part.DPID) string {
	if sw := t.byDPID[dpid]; sw != nil {
		return sw.Name
	}
	return dpid.String()
}

// PortName is a port as in s1:2, or the switch alone for port 0.
func (t *Topology) PortName(at part.End) string {
	if at.Port == 0 {
		return t.Name(at.Switch)
	}
	if at.Port == openflow.PortLocal {
		return t.Name(at.Switch) + ":LOCAL"
	}
	return t.Name(at.Switch) + ":" + strconv.FormatUint(uint64(at.Port), 10)
}

// LinkID is a link as the API names it: s1:2-s3:1, or s1:1-host.
func (t *Topology) LinkID(id network.LinkID) string {
	if id.IsLeaf() {
		return t.hostLinkID(id)
	}
	link := t.Link(id)
	return t.PortName(link.From) + "-" + t.PortName(link.To)
}

// LinkIDs is LinkID for each link of a path.
func (t *Topology) LinkIDs(path network.Path) []string {
	ids := make([]string, len(path))
	for i, id := range path {
		ids[i] = t.LinkID(id)
	}
	return ids
}

// LinkName is a link as a sentence names it: s1→s3, or s1→host 10.0.0.1.
func (t *Topology) LinkName(id network.LinkID) string {
	if id.IsLeaf() {
		return t.hostLinkName(id)
	}
	link := t.Link(id)
	return t.Name(link.From.Switch) + "→" + t.Name(link.To.Switch)
}

// SwitchNames lists the switches of a path, which are none if it has no links.
func (t *Topology) SwitchNames(path network.Path) []string {
	names := make([]string, 0, len(path)+1)
	for i, id := range path {
		link := t.Link(id)
		if i == 0 {
			names = append(names, t.Name(link.From.Switch))
		}
		names = append(names, t.Name(link.To.Switch))
	}
	return names
}

// PortNames is PortName for each port.
func (t *Topology) PortNames(ports []part.End) []string {
	names := make([]string, len(ports))
	for i, at := range ports {
		names[i] = t.PortName(at)
	}
	return names
}

// DescribeBridge says in a sentence or two what a bridge means for traffic.
func (t *Topology) DescribeBridge(bridge Bridge) string {
	text := "An ordinary bridge joins " + strings.Join(t.PortNames(slices.Concat(bridge.Open, bridge.Blocked)), ", ") + "; no bandwidth can be reserved across it."
	if len(bridge.Blocked) > 0 {
		text += " Blocked, against a loop: " + strings.Join(t.PortNames(bridge.Blocked), ", ") + "."
	}
	return text
}
