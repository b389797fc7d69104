package controller

import (
	"fmt"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

// watch starts a step. In a lossless one, a flow that is active before and after must never be interrupted.
func (m *model) watch(lossless bool) {
	undisturbed := map[string]bool{}
	for _, f := range m.allFlows() {
		undisturbed[f.ID] = lossless && f.State == client.Active
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.undisturbed, m.interrupted = undisturbed, map[string]error{}
}

// checkTransient runs between any two changes to the switches' tables.
func (m *model) checkTransient() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, f := range m.known {
		trace := m.trace(f)
		if trace.Outcome == emulate.Looped && m.violation == nil {
			m.violation = fmt.Errorf("packets of %s loop: %v", f.ID, trace)
		}
		if m.undisturbed[f.ID] && trace.Outcome != emulate.Delivered && !m.droppedOnPurpose(trace) {
			m.interrupted[f.ID] = fmt.Errorf("%s was interrupted: %v", f.ID, trace)
		}
	}
}

// droppedOnPurpose recognises the rule of a waiting flow.
func (m *model) droppedOnPurpose(trace emulate.Trace) bool {
	last := trace.Rules[len(trace.Rules)-1].Rule
	return last.Table == pipeline.FlowTable && last.Instructions == (openflow.Instructions{})
}

// awaitQuiet waits until no table has changed for a while. A background pass may
// move flows at any time, and best effort gets its room back a little later.
func (m *model) awaitQuiet(period time.Duration) {
	for range 20 {
		before := m.mods()
		if m.wait(period); m.mods() == before {
			return
		}
	}
	m.Fatalf("the tables never stop changing: %+v", m.mods())
}

func (m *model) checkSettled() {
	hosts := m.net.Hosts()
	for i, from := range hosts {
		from.SendARP(hosts[(i+1)%len(hosts)].IP)
	}
	m.awaitQuiet(besteffort.MeterRest + part.TickInterval)
	flows, topology := m.allFlows(), m.topology()
	m.mu.Lock()
	violation, interrupted := m.violation, m.interrupted
	m.interrupted = map[string]error{}
	m.mu.Unlock()
	m.must(violation)
	if len(flows) != len(m.promised) {
		m.Fatalf("%d flows were acknowledged, but there are %d", len(m.promised), len(flows))
	}
	for _, f := range flows {
		if _, promised := m.promised[f.ID]; !promised || !f.Installed {
			m.Fatalf("unexpected or unsettled: %+v", f)
		}
		m.must(interrupted[f.ID])
		m.must(m.obeys(f))
		if path := slices.Sorted(slices.Values(f.Path)); len(slices.Compact(path)) != len(f.Path) {
			m.Fatalf("the path of %s is not simple: %v", f.ID, f.Path)
		}
	}
	m.checkCounts(flows)
	m.checkLoads(flows, topology)
	m.checkBestEffort(topology)
}

func (m *model) checkCounts(flows []client.Flow) {
	var want [3]int
	for _, f := range flows {
		if f.State == client.Waiting {
			want[1]++
		} else if want[0]++; f.Protect && len(f.Links) > 0 && f.Backup == nil {
			want[2]++
		}
	}
	if s := m.status(); want != [3]int{s.ActiveFlows, s.WaitingFlows, s.UnprotectedFlows} {
		m.Fatalf("%v flows are active, waiting and unprotected, but: %+v", want, s)
	}
}

func linkID(link emulate.Link) string {
	return fmt.Sprintf("%s:%d-%s:%d", link.From.Switch.Name, link.From.Port, link.To.Switch.Name, link.To.Port)
}

// checkLoads compares the ledger with where packets really go.
func (m *model) checkLoads(flows []client.Flow, topology client.Topology) {
	loads := map[string]network.Bandwidth{}
	for _, f := range flows {
		for _, link := range m.trace(f).Links {
			loads[linkID(link)] += f.Bandwidth
		}
	}
	for _, link := range topology.Links {
		if link.Reserved > link.Capacity || link.Reserved-link.BackupReserved != loads[link.ID] {
			m.Fatalf("%+v carries %s", link, loads[link.ID])
		}
	}
}

// checkBestEffort sends between all hosts, and expects it metered on each link to what is not reserved.
func (m *model) checkBestEffort(topology client.Topology) {
	free := map[string]network.Bandwidth{}
	for _, link := range topology.Links {
		free[link.ID] = max(link.Capacity-link.Reserved, m.settings.BestEffortFloor)
	}
	hosts := m.net.Hosts()
	for _, from := range hosts {
		for _, to := range hosts {
			if from == to {
				continue
			}
			trace := from.Trace(from.UDP(to, 1, 60000))
			if trace.Outcome != emulate.Delivered || trace.Host != to || len(trace.Meters) != len(trace.Links) {
				m.Fatalf("best effort from %s to %s: %v", from, to, trace)
			}
			for i, link := range trace.Links {
				if got := network.Bandwidth(trace.Meters[i].Meter.Rate) * network.Kbps; got != free[linkID(link)] {
					m.Fatalf("best effort gets %s on %s, want %s", got, linkID(link), free[linkID(link)])
				}
			}
		}
	}
}

func (m *model) checkNothingLeft() {
	m.wait(3 * time.Second)
	for _, sw := range m.net.Switches() {
		for _, rule := range sw.Rules() {
			if rule.Cookie != pipeline.CookieMark {
				m.Errorf("%s still holds %v", sw, rule)
			}
		}
		floods := func(g openflow.Group) bool { return g.Type == openflow.GroupAll }
		if groups := slices.DeleteFunc(sw.Groups(), floods); len(groups) > 0 {
			m.Errorf("%s still holds %v", sw, groups)
		}
	}
	for _, link := range m.topology().Links {
		if link.Reserved != 0 {
			m.Errorf("%+v is still reserved", link)
		}
	}
}
