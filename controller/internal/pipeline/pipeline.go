package pipeline

import (
	"maps"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// Config is what every switch's tables depend on.
type Config struct {
	// Policies select the packets that are reported until a flow covers them.
	Policies         []Selector
	PacketInsPerPort int
}

// Pipeline is not safe for concurrent use.
type Pipeline struct {
	editor
	config   Config
	switches map[part.DPID]*datapath

	routes    map[Label]*Route
	lastLabel Label
	// firstRules is by the flow's id.
	firstRules map[string]firstRules
	shared     map[Entrance]*sharedEntrance
	// stopped tells whose the first rules without a label are.
	stopped   map[ruleID]string
	witnesses map[ruleID]int
	sources   map[part.Station][]part.End
}

// Abilities are those that not every switch has.
type Abilities struct {
	// PacketMeters can count packets, and Fragments is whether rules can match those.
	PacketMeters, Fragments bool
}

type datapath struct {
	dpid part.DPID
	Abilities
	ports map[uint32]*port
	slots slotPool
	flood flood
	// metered maps a slot to the route whose leg starts here and uses it.
	metered map[Slot]*Route
	// hasYielded is set once any port has had a yielding meter.
	hasYielded bool
}

// New returns a Pipeline without switches. A random lastLabel keeps new labels
// clear of those that an earlier run left in the switches.
func New(config Config, lastLabel Label) *Pipeline {
	return &Pipeline{
		config: config, switches: map[part.DPID]*datapath{},
		routes: map[Label]*Route{}, lastLabel: lastLabel & maxLabel, firstRules: map[string]firstRules{}, shared: map[Entrance]*sharedEntrance{},
		stopped: map[ruleID]string{}, witnesses: map[ruleID]int{}, sources: map[part.Station][]part.End{},
	}
}

func (p *Pipeline) datapath(dpid part.DPID) *datapath {
	sw := p.switches[dpid]
	if sw == nil {
		sw = &datapath{dpid: dpid, ports: map[uint32]*port{}, metered: map[Slot]*Route{}}
		p.switches[dpid] = sw
	}
	return sw
}

// SetSwitch wants what a switch holds whatever its traffic.
func (p *Pipeline) SetSwitch(dpid part.DPID, abilities Abilities) []Edit {
	p.begin(PortOwner)
	sw := p.datapath(dpid)
	sw.Abilities = abilities
	p.drawSwitch(sw)
	return p.edits
}

// ForgetSwitch is for a switch that has no ports or routes left.
func (p *Pipeline) ForgetSwitch(dpid part.DPID) { delete(p.switches, dpid) }

// Configure takes a new Config.
func (p *Pipeline) Configure(config Config) []Edit {
	p.begin(PortOwner)
	for _, sw := range p.switches {
		p.erase(func() { p.drawPolicies(sw) })
	}
	p.config = config
	for _, sw := range p.switches {
		p.drawSwitch(sw)
	}
	return p.edits
}

func (p *Pipeline) drawSwitch(sw *datapath) {
	for _, rule := range baseRules {
		p.rule(sw.dpid, rule)
	}
	p.drawPolicies(sw)
	for _, number := range slices.Sorted(maps.Keys(sw.ports)) {
		p.drawPort(sw, sw.ports[number])
	}
}
