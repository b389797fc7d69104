package controller

import "github.com/sluice-sdn/sluice/internal/switches/reconcile"

// tables returns what a switch should hold, for a change that goes out when the engine settles.
func (e *engine) tables(sw *datapath) *reconcile.Switch {
	e.needsFlush(sw)
	return &sw.tables
}

// renderSwitch wants all that a switch holds apart from flows and best-effort trees.
func (e *engine) renderSwitch(sw *datapath) {
	tables := e.tables(sw)
	for _, rule := range baseRules {
		tables.SetRule(rule, 0)
	}
	for _, policy := range e.config.Policies {
		tables.SetRule(policyRule(policy.Match), 0)
	}
	for _, p := range sw.sortedPorts() {
		e.renderPort(p)
	}
}

func (e *engine) renderPort(p *port) {
	tables, meter := e.tables(p.sw), p.puntMeter()
	if meter != 0 {
		tables.SetMeter(puntMeter(meter, e.config.Limits.PacketInsPerPort), 0)
	}
	for _, rule := range portRules(p.number, meter) {
		tables.SetRule(rule, 0)
	}
	for _, rule := range linkRules(p.number) {
		if p.cable != nil {
			tables.SetRule(rule, 0)
		} else {
			tables.RemoveRule(rule)
		}
	}
	if p.cable != nil {
		e.meterLink(p.cable.linkFrom(p.end))
	}
}

func (e *engine) erasePort(p *port) {
	for _, rule := range portRules(p.number, 0) {
		e.tables(p.sw).RemoveRule(rule)
	}
	e.erasePortMeters(p)
}

func (e *engine) erasePortMeters(p *port) {
	for _, slot := range []uint32{p.puntSlot, p.linkSlot} {
		e.tables(p.sw).RemoveMeter(p.sw.meterID(slot))
	}
}

// changeMeters rewrites everything on a switch that names a meter, around a change in which ones it has.
func (e *engine) changeMeters(sw *datapath, change func()) {
	for _, p := range sw.ports {
		e.erasePortMeters(p)
	}
	for slot := range sw.metered {
		e.tables(sw).RemoveMeter(sw.meterID(slot))
	}
	change()
	e.renderSwitch(sw)
	e.renderTrees(sw)
	for _, r := range sw.metered {
		e.renderMeter(r)
		if r.flow.live == r {
			e.renderIngress(r.flow)
		}
	}
}
