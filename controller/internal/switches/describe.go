package switches

import (
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

// Describe returns a switch as the API shows it.
func (s *Switches) Describe(dpid part.DPID) client.Switch {
	sw := s.byDPID[dpid]
	return client.Switch{
		Name: s.options.Name(dpid), DPID: dpid.String(), Connected: sw.ready(), Address: sw.conn.Address, Software: sw.conn.Software,
		Meters: sw.hasMeters(), Rules: sw.tables.NumRules(), Problem: sw.latestProblem(),
	}
}

// Warning says what needs an operator's attention on a switch, or is empty.
func (s *Switches) Warning(dpid part.DPID) string {
	if warning := s.byDPID[dpid].warning(); warning != "" {
		return "Switch " + s.options.Name(dpid) + " " + warning
	}
	return ""
}

// MatchesFragments reports whether a switch's rules can tell IP fragments, which takes an extension of Open vSwitch.
func (s *Switches) MatchesFragments(dpid part.DPID) bool {
	sw := s.byDPID[dpid]
	return sw != nil && sw.fragments
}

// Connected counts the connections in use.
func (s *Switches) Connected() int { return len(s.byConn) }

func (sw *datapath) warning() string {
	switch {
	case !sw.ready():
		return "is not connected."
	case isReferenceSwitch(sw.conn.Info):
		return "is ofsoftswitch13 (mn --switch user), which Sluice does not support: it offers no meters that drop, " +
			"and cannot list a large table. Use Open vSwitch (mn --switch ovs)."
	case sw.latestProblem() != "":
		return "has a problem: " + sw.latestProblem() + "."
	case !sw.hasMeters():
		return "has no meters, so rates are not enforced there."
	}
	return ""
}

func (sw *datapath) latestProblem() string {
	if len(sw.duplicates) > 0 {
		return "duplicate datapath id: another switch with the same id is connected from " + sw.duplicates[0].Address + " and is ignored"
	}
	return sw.problem
}

// isReferenceSwitch recognises ofsoftswitch13, which also gives every switch the same description.
func isReferenceSwitch(info switchconn.Info) bool {
	return strings.HasPrefix(info.Software, "OpenFlow 1.3 Reference Userspace Switch")
}

func isOpenVSwitch(info switchconn.Info) bool { return strings.Contains(info.Software, "Open vSwitch") }
