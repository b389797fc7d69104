package controller

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

// checkTransient runs between any two changes to the switches' tables.
func (m *model) checkTransient(_ *emulate.Switch, change openflow.Message) {
	if meter, ok := change.(openflow.MeterMod); ok && meter.Command != openflow.MeterDelete {
		return // it sends no packet another way
	}
	rule, _ := change.(openflow.FlowMod)
	m.mu.Lock()
	defer m.mu.Unlock()
	if rule.Rule.Table >= pipeline.ForwardTable {
		for _, h := range m.hosts {
			if trace := h.Trace(broadcastFrom(h)); trace.Outcome == emulate.Looped {
				m.violate("a broadcast of %s loops: %v", h, trace)
			}
		}
	}
	for id, order := range m.orders {
		if port := rule.Rule.Match.DstPort; port != 0 && port != order.Match.DstPort {
			continue
		}
		trace := order.from.Trace(order.from.UDP(order.to, 40000, order.Match.DstPort))
		if trace.Outcome == emulate.Looped {
			m.violate("packets of %s loop: %v", id, trace)
		}
		if m.burst.undisturbed[id] && trace.Outcome != emulate.Delivered && !waitsOnPurpose(trace) {
			m.burst.interrupted[id] = fmt.Errorf("at %s, %s was interrupted: %v", time.Now().Format("04:05.000000"), id, trace)
		}
	}
}

// waitsOnPurpose recognises the rule of a waiting flow, which names its addresses but has no label.
func waitsOnPurpose(trace emulate.Trace) bool {
	return slices.ContainsFunc(trace.Rules, func(matched emulate.RuleMatched) bool {
		rule := matched.Rule
		return rule.Table == pipeline.FlowTable && rule.Cookie == pipeline.CookieMark && rule.Match.DstPort != 0
	})
}

// checkPromises compares the flows and capacities with what the clients were told, and forgets the flows that are gone.
func (m *model) checkPromises() {
	flows := map[string]client.Flow{}
	for _, f := range m.allFlows() {
		flows[f.ID] = f
	}
	capacities := m.overrides()

	m.mu.Lock()
	defer m.mu.Unlock()
	m.must(m.violation)
	b := m.burst
	for id, order := range m.orders {
		_, exists := flows[id]
		switch {
		case exists && order.released:
			m.Fatalf("%s was released, but is still there", id)
		case order.unsure:
		case exists && !order.admitted && !b.crashed: // a crash may keep a rollback from the store
			m.Fatalf("%s was not admitted, but is there", id)
		case !exists && order.admitted && !order.released:
			m.Fatalf("%s was acknowledged, but is forgotten", id)
		}
		if !exists {
			delete(m.orders, id)
			continue
		}
		order.admitted, order.unsure = true, false
		if !b.damaged && !b.outage && !b.crashed {
			m.must(b.interrupted[id])
		}
	}
	if len(flows) != len(m.orders) {
		m.Fatalf("flows have come back: %v, of which only %v are known", slices.Sorted(maps.Keys(flows)), slices.Sorted(maps.Keys(m.orders)))
	}
	for _, cable := range m.net.Cables() {
		between := [2]string{cable.A.Switch.Name, cable.B.Switch.Name}
		if want := m.capacities[between].capacity; capacities[between] != want && !b.crashed {
			m.Fatalf("%v was set to %s, but has %s", between, want, capacities[between])
		}
		m.capacities[between] = modelCapacity{capacity: capacities[between]}
	}
}

func (m *model) overrides() map[[2]string]network.Bandwidth {
	listed, err := m.Capacities(m.ctx)
	m.must(err)
	capacities := map[[2]string]network.Bandwidth{}
	for _, setting := range listed.Capacities {
		capacities[setting.Between] = setting.Capacity
	}
	return capacities
}

// checkAtRest returns an error until the API, the store and the switches' tables agree.
func (m *model) checkAtRest() error {
	hosts := m.net.Hosts()
	for i, from := range hosts {
		from.SendARP(hosts[(i+1)%len(hosts)].IP)
	}
	m.wait(0)
	flows, topology := m.allFlows(), m.topology()
	for _, check := range []func([]client.Flow, client.Topology) error{
		m.checkStatus, m.checkCables, m.checkFlows, m.checkLoads, m.checkBestEffort, m.checkStore,
	} {
		if err := check(flows, topology); err != nil {
			return err
		}
	}
	return nil
}

func (m *model) checkStatus(flows []client.Flow, _ client.Topology) error {
	var want [3]int
	for _, f := range flows {
		if f.State == client.Waiting {
			want[1]++
			continue
		}
		want[0]++
		if f.Protect && len(f.Links) > 0 && f.Backup == nil {
			want[2]++
		}
	}
	s := m.status()
	if want != [3]int{s.ActiveFlows, s.WaitingFlows, s.UnprotectedFlows} {
		return fmt.Errorf("%v flows are active, waiting and unprotected, but: %+v", want, s)
	}
	if len(s.Warnings) > 0 || s.Recovering || s.Switches != len(m.switches) || s.Hosts != len(m.hosts) {
		return fmt.Errorf("all is well, but: %+v", s)
	}
	return nil
}

func linkID(link emulate.Link) string {
	return fmt.Sprintf("%s:%d-%s:%d", link.From.Switch.Name, link.From.Port, link.To.Switch.Name, link.To.Port)
}

func (m *model) checkCables(_ []client.Flow, topology client.Topology) error {
	for _, cable := range m.net.Cables() {
		id := linkID(emulate.Link{From: cable.A, To: cable.B})
		up := slices.ContainsFunc(topology.Links, func(link client.Link) bool { return link.ID == id && link.State == client.Up })
		if up != cable.Works() {
			return fmt.Errorf("%s works: %v, but is up: %v", id, cable.Works(), up)
		}
	}
	return nil
}

func (m *model) checkFlows(flows []client.Flow, topology client.Topology) error {
	for _, f := range flows {
		if !f.Installed || f.State == client.Active && !f.Enforced {
			return fmt.Errorf("not installed or not enforced: %+v", f)
		}
		if path := slices.Sorted(slices.Values(f.Path)); len(slices.Compact(path)) != len(f.Path) {
			return fmt.Errorf("the path of %s is not simple: %v", f.ID, f.Path)
		}
		if err := m.checkTreatment(f); err != nil {
			return err
		}
		if order := m.orders[f.ID]; order != nil && f.State == client.Waiting {
			if err := checkPriority(order.Request, flows, topology, m.settings.Admission.Strict); err != nil {
				return fmt.Errorf("%s waits (%s), but %w", f.ID, f.Reason, err)
			}
		}
	}
	return nil
}

func (m *model) checkTreatment(f client.Flow) error {
	if f.State == client.Active || !m.settings.Admission.WaitAsBestEffort {
		return m.obeys(f)
	}
	if trace := m.trace(f); trace.Outcome != emulate.Delivered || !waitsOnPurpose(trace) {
		return fmt.Errorf("%s should go as best effort, but: %v", f.ID, trace)
	}
	return nil
}

// checkLoads compares the ledger with where packets really go.
func (m *model) checkLoads(flows []client.Flow, topology client.Topology) error {
	loads := map[string]network.Bandwidth{}
	for _, f := range flows {
		if f.State == client.Active {
			for _, link := range m.trace(f).Links {
				loads[linkID(link)] += f.Bandwidth
			}
		}
	}
	for _, link := range topology.Links {
		if link.Reserved > link.Capacity || link.Reserved-link.BackupReserved != loads[link.ID] {
			return fmt.Errorf("%+v carries %s", link, loads[link.ID])
		}
	}
	return nil
}

// checkBestEffort sends between all hosts, and expects it metered on each link to what is not reserved, less the headroom.
func (m *model) checkBestEffort(_ []client.Flow, topology client.Topology) error {
	free := map[string]network.Bandwidth{}
	for _, link := range topology.Links {
		free[link.ID] = max(link.Capacity*95/100-link.Reserved, m.settings.BestEffortFloor)
	}
	hosts := m.net.Hosts()
	for _, from := range hosts {
		for _, to := range hosts {
			if from == to {
				continue
			}
			trace := from.Trace(from.UDP(to, 1, 60000))
			if trace.Outcome != emulate.Delivered || trace.Host != to || len(trace.Meters) != len(trace.Links) {
				return fmt.Errorf("best effort from %s to %s: %v", from, to, trace)
			}
			for i, link := range trace.Links {
				if got := network.Bandwidth(trace.Meters[i].Meter.Rate) * network.Kbps; got != free[linkID(link)] {
					return fmt.Errorf("best effort gets %s on %s, want %s", got, linkID(link), free[linkID(link)])
				}
			}
		}
	}
	return nil
}

// checkStore expects that a restart would bring back just the flows and capacities that there are.
func (m *model) checkStore(flows []client.Flow, _ client.Topology) error {
	var stored persist.Stored
	for _, record := range m.memory.Records() {
		m.must(stored.Add(record.Key, record.Value))
	}
	active, storedActive := map[string]bool{}, map[string]bool{}
	for _, f := range flows {
		active[f.ID] = f.State == client.Active
	}
	for _, record := range stored.Flows {
		storedActive[record.ID] = record.Route != nil
	}
	storedCapacities := map[[2]string]network.Bandwidth{}
	for _, record := range stored.Capacities {
		storedCapacities[record.Between] = record.Setting().Capacity
	}
	if diff := cmp.Diff(active, storedActive) + cmp.Diff(m.overrides(), storedCapacities); diff != "" {
		return errors.New("the store differs (-controller +store):\n" + diff)
	}
	return nil
}

func (r *rig) checkNothingLeft() error {
	for _, sw := range r.net.Switches() {
		for _, rule := range sw.Rules() {
			if rule.Cookie != pipeline.CookieMark || rule.Match.DstPort != 0 {
				return fmt.Errorf("%s still holds %v", sw, rule)
			}
		}
		floods := func(g openflow.Group) bool { return g.Type == openflow.GroupAll }
		if groups := slices.DeleteFunc(sw.Groups(), floods); len(groups) > 0 {
			return fmt.Errorf("%s still holds %v", sw, groups)
		}
	}
	topology := r.topology()
	for _, link := range slices.Concat(topology.Links, topology.HostLinks) {
		if link.Reserved != 0 {
			return fmt.Errorf("%+v is still reserved", link)
		}
	}
	return nil
}
