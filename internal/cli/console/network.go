package console

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/text"
)

const noSwitches = "No switch is connected. To attach a Mininet lab: sudo mn --controller remote --switch ovs,protocols=OpenFlow13"

// Status writes the controller's summary, and its counts by priority.
func Status(w io.Writer, s client.Status) error {
	var p page
	summary := text.NewTable("Leading", fmt.Sprintf("since %s%s", s.Since.Local().Format(time.DateTime), choose(s.Recovering, ", still awaiting switches", "")))
	summary.Row("Router", s.Router)
	summary.Row("Solver", s.Solver)
	if len(s.Classes) > 1 {
		summary.Row("Classes", strings.Join(s.Classes, ", "))
	}
	summary.Row("Switches", s.Switches)
	summary.Row("Links", fmt.Sprintf("%d up, %d down", s.LinksUp, s.LinksDown))
	summary.Row("Hosts", s.Hosts)
	unprotected := choose(s.UnprotectedFlows > 0, fmt.Sprintf(", %d without their backup", s.UnprotectedFlows), "")
	degraded := choose(s.DegradedFlows > 0, fmt.Sprintf(", %d degraded", s.DegradedFlows), "")
	summary.Row("Flows", fmt.Sprintf("%d active, %d waiting%s%s", s.ActiveFlows, s.WaitingFlows, degraded, unprotected))
	for _, warning := range s.Warnings {
		summary.Row("Warning", warning)
	}
	p.table(summary)

	used := slices.DeleteFunc(slices.Clone(s.Priorities), func(c client.PriorityClass) bool { return c == client.PriorityClass{Class: c.Class} })
	if len(used) > 0 {
		table := text.NewTable("PRIORITY", "ADMITTED", "BLOCKED", "BLOCKING", "PREEMPTED", "ACTIVE", "WAITING")
		for _, c := range slices.Backward(used) {
			table.Row(c.Class, c.Admitted, c.Blocked, Percent(c.Blocked, c.Admitted+c.Blocked), c.Preempted, c.Active, c.Waiting)
		}
		p.table(table)
	}
	return p.send(w)
}

// Topology writes a table each of switches, links, hosts and ordinary bridges.
func Topology(w io.Writer, t client.Topology) error {
	var p page
	if len(t.Switches) == 0 {
		p.linef(noSwitches)
		return p.send(w)
	}
	switches := text.NewTable("SWITCH", "DPID", "STATE", "METERS", "RULES", "ADDRESS", "PROBLEM")
	for _, s := range t.Switches {
		switches.Row(s.Name, s.DPID, choose(s.Connected, "connected", "lost"), choose(s.Meters, "yes", "no"), s.Rules, s.Address, s.Problem)
	}
	p.table(switches)
	if len(t.Links) > 0 {
		p.links(t.Links)
	}
	p.hostLinks(t.HostLinks)
	if len(t.Hosts) > 0 {
		hosts := text.NewTable("HOST", "MAC", "SWITCH", "PORT", "VLAN")
		for _, h := range t.Hosts {
			hosts.Row(h.IP, h.MAC, h.Switch, h.Port, choose(h.VLAN == 0, "", fmt.Sprint(h.VLAN)))
		}
		p.table(hosts)
	}
	if len(t.Bridges) > 0 {
		bridges := text.NewTable("BRIDGE BETWEEN", "BLOCKED AGAINST A LOOP")
		for _, b := range t.Bridges {
			bridges.Row(strings.Join(b.Ports, ", "), strings.Join(b.Blocked, ", "))
		}
		p.table(bridges)
	}
	return p.send(w)
}

func (p *page) links(links []client.Link) {
	table, guessed := text.NewTable("LINK", "STATE", "CAPACITY", "RESERVED", "SHARE", "MEASURED", "FLOWS", "DELAY", "SOURCES"), false
	for _, l := range links {
		portSpeed := l.CapacitySource == client.FromPortSpeed
		guessed = guessed || portSpeed
		table.Row(l.ID, string(l.State), l.Capacity.String()+choose(portSpeed, "*", ""), l.Reserved, Percent(l.Reserved, l.Capacity), roughly(l.MeasuredRate), flowsOn(l),
			choose(l.DelaySource == client.NoDelay, "-", l.Delay.Duration().String()), sources(l))
	}
	p.table(table)
	if guessed {
		p.linef("* Only the port's speed. Set the real capacity in the config, or with 'sluice capacity'.")
	}
}

// hostLinks leaves out those that limit nothing and degrade nothing.
func (p *page) hostLinks(links []client.Link) {
	links = slices.DeleteFunc(slices.Clone(links), func(l client.Link) bool { return l.Capacity == 0 && l.DegradedFlows == 0 })
	if len(links) == 0 {
		return
	}
	table := text.NewTable("HOST LINK", "HOST", "CAPACITY", "RESERVED", "SHARE", "MEASURED", "FLOWS", "SOURCE")
	for _, l := range links {
		table.Row(l.ID, choose(l.FromPort == 0, l.From, l.To), choose(l.Capacity == 0, "-", l.Capacity.String()), l.Reserved,
			Percent(l.Reserved, l.Capacity), roughly(l.MeasuredRate), flowsOn(l), sources(l))
	}
	p.table(table)
}

func flowsOn(l client.Link) string {
	return fmt.Sprint(l.Flows, choose(l.DegradedFlows > 0, fmt.Sprintf(" (%d degraded)", l.DegradedFlows), ""))
}

// sources says where the capacity comes from, and the delay if there is one.
func sources(l client.Link) string {
	if l.DelaySource == client.NoDelay || l.DelaySource == "" {
		return string(l.CapacitySource)
	}
	return fmt.Sprintf("%s, %s", l.CapacitySource, l.DelaySource)
}

// RouteTrees writes each pair's trees with their probabilities.
func RouteTrees(w io.Writer, list client.PairList) error {
	var p page
	if len(list.Pairs) == 0 {
		p.linef("No pair has learnt anything yet.")
		return p.send(w)
	}
	table := text.NewTable("SRC", "DST", "CLASS", "PROBABILITY", "PATHS, TRIED IN TURN")
	for _, pair := range list.Pairs {
		for _, tree := range pair.Trees {
			paths := make([]string, len(tree.Paths))
			for i, path := range tree.Paths {
				paths[i] = route(path)
			}
			table.Row(pair.Src, pair.Dst, choose(pair.Class == "", "default", pair.Class), fmt.Sprintf("%.3f", tree.Probability), strings.Join(paths, " | "))
		}
	}
	p.table(table)
	return p.send(w)
}
