package faults

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/test/lab"
)

func TestDrift(t *testing.T) {
	t.Parallel()
	l := diamond(t)
	c := l.Serve(t, "switches: {audit_interval: 1s}")
	request := l.UDPFlow("safe", "h1", "h4", 5001, "8M", 100)
	request.Protect = true
	c.Admit(t, request)
	stream := send(t, l, 5001)

	foreign := func() {
		l.Ofctl(t, "add-meter", "s1", "meter=7,kbps,band=type=drop,rate=99")
		l.Ofctl(t, "add-group", "s1", "group_id=7,type=all,bucket=output:1")
		l.Ofctl(t, "add-flow", "s1", "table=1,priority=9000,tcp,nw_dst=192.0.2.0/24,actions=meter:7,mod_nw_tos:32,group:7")
	}
	tables := func() []string {
		entries := regexp.MustCompile(`(?m)^ ?group_id=.*|meter=.*\n.*`).FindAllString(l.Ofctl(t, "dump-groups", "s1")+l.Ofctl(t, "dump-meters", "s1"), -1)
		entries = append(entries, l.Rules(t, "s1")...)
		slices.Sort(entries)
		return entries
	}
	foreign()
	want := tables()
	ingress := want[slices.IndexFunc(want, func(entry string) bool {
		return strings.Contains(entry, "table=1,") && strings.Contains(entry, "tp_dst=5001")
	})]
	meter := regexp.MustCompile(`meter:(\d+)`).FindStringSubmatch(ingress)[1]
	group := regexp.MustCompile(`group:(\d+)`).FindStringSubmatch(ingress)[1]

	for name, tamper := range map[string]func(){
		"deleted rule": func() { l.Ofctl(t, "del-flows", "s1", "udp,tp_dst=5001") },
		"changed rule": func() { l.Ofctl(t, "mod-flows", "s1", "table=1,udp,tp_dst=5001,actions=drop") },
		"added rule": func() {
			l.Ofctl(t, "add-flow", "s1", "cookie=0x51ce000000000005,priority=3,vlan_tci=0x1005,actions=drop")
		},
		"deleted meter": func() { l.Ofctl(t, "del-meter", "s1", "meter="+meter) },
		"changed meter": func() { l.Ofctl(t, "mod-meter", "s1", "meter="+meter+",kbps,band=type=drop,rate=1") },
		"deleted group": func() { l.Ofctl(t, "del-groups", "s1", "group_id="+group) },
		"changed group": func() { l.Ofctl(t, "mod-group", "s1", "group_id="+group+",type=ff,bucket=watch_port:1,output:1") },
		"emptied switch": func() {
			l.Vsctl(t, "del-controller", "s1")
			for _, command := range []string{"del-flows", "del-groups", "del-meters"} {
				l.Ofctl(t, command, "s1")
			}
			l.Attach(t, "s1")
			foreign()
		},
	} {
		t.Run(name, func(t *testing.T) {
			repairs := c.Metric(t, "sluice_drift_repairs_total") + c.Metric(t, "sluice_switch_disconnects_total")
			tamper()
			lab.Eventually(t, func() error {
				if diff := cmp.Diff(shapes(want), shapes(tables())); diff != "" {
					return errors.New(diff)
				}
				return nil
			})
			lab.AwaitDelivery(t, stream)
			if c.Metric(t, "sluice_drift_repairs_total")+c.Metric(t, "sluice_switch_disconnects_total") == repairs {
				t.Error("no repair was counted")
			}
		})
	}
}

// shapes hides a route's own numbers, which change if a switch is away long enough for the flow to be cut off.
func shapes(entries []string) []string {
	numbers := regexp.MustCompile(`0x51ce[0-9a-f]+|0e:51:ce:[0-9a-f:]+|\d{6,}`)
	shapes := make([]string, len(entries))
	for i, entry := range entries {
		shapes[i] = numbers.ReplaceAllString(entry, "N")
	}
	slices.Sort(shapes)
	return shapes
}
