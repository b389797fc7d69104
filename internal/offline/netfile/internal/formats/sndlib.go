package formats

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// sndlib is a network of SNDlib with its demands, from the native format, XML or JSON.
type sndlib struct {
	unit    string
	nodes   []ListedNode
	links   []sndlibLink
	demands []sndlibDemand
	// hasPaths says that the file limits its demands to listed paths.
	hasPaths bool
}

// sndlibLink has the capacity that is installed, and the modules that a planner may add.
type sndlibLink struct {
	source, target, installed string
	modules                   []string
	line                      int
}

type sndlibDemand struct {
	id, source, target          string
	routingUnit, value, maxHops string
	line                        int
}

func (f *File) parseSNDlib() (n *sndlib, stated units, err error) {
	switch {
	case f.xml != nil:
		n = sndlibFromXML(f.xml)
	case f.root != nil:
		n = sndlibFromJSON(f.root)
	default:
		if n, err = f.parseSNDlibNative(); err != nil {
			return nil, stated, err
		}
	}
	if stated.rate, err = f.rateUnit(n.unit, 0); err != nil {
		err = f.Errorf(0, "the file %w", err)
	}
	return n, stated, err
}

func (f *File) sndlibTopology() (*Topology, error) {
	n, stated, err := f.parseSNDlib()
	if err != nil {
		return nil, err
	}
	if len(n.links) == 0 && len(n.demands) > 0 {
		return nil, f.Errorf(0, "this SNDlib file holds demands but no links; give it as --traffic or --flows, beside its network")
	}
	t := f.newTopology(Undirected)
	t.Nodes, t.units, t.FallbackNote = n.nodes, stated, "their largest module"
	for _, link := range n.links {
		if err := t.addSNDlibLink(link); err != nil {
			return nil, f.Errorf(link.line, "%w", err)
		}
	}
	// SNDlib keeps the direction in a model file. Its directed networks list every link both ways.
	if pairs, oneWay := CountPairs(t.Links); pairs > 0 && oneWay == 0 && f.Edges == AsStated {
		t.Direction = Directed
		f.Warnf(0, "every link is listed both ways, so each is one direction; say --edges directed or --edges undirected to decide yourself")
	}
	return t, nil
}

func (t *Topology) addSNDlibLink(link sndlibLink) error {
	r := Record{Line: link.line, Cells: [numFields]string{FieldSrc: link.source, FieldDst: link.target}}
	if !isZero(link.installed) {
		r.Cells[FieldAmount] = link.installed
	}
	if err := t.addLink(&r); err != nil || t.lastLink().Stated {
		return err
	}
	for _, module := range link.modules {
		r.Cells[FieldAmount] = module
		capacity, err := t.owner.Rate(&r)
		if err != nil {
			return fmt.Errorf("module capacity %w", err)
		}
		t.lastLink().Fallback = max(t.lastLink().Fallback, capacity)
	}
	return nil
}

func (f *File) sndlibDemands(visit visitor) error {
	n, stated, err := f.parseSNDlib()
	if err != nil {
		return err
	}
	if n.hasPaths {
		f.Warnf(0, "the admissible paths are ignored: a demand may take any path")
	}
	demands := make([]*Record, len(n.demands))
	for i, d := range n.demands {
		if d.maxHops != "" && !strings.EqualFold(d.maxHops, "UNLIMITED") {
			f.Warnf(d.line, "the demands' limits on path length are ignored; --max-hops sets one for all")
		}
		load, err := f.sndlibLoad(d)
		if err != nil {
			return err
		}
		demands[i] = newDemand(d.line, d.source, d.target, load, stated)
		demands[i].Cells[FieldID] = d.id
	}
	f.warnOneWay(demands)
	return visitAll(demands, visit)
}

// sndlibLoad is a demand's value, which counts in its routing unit.
func (f *File) sndlibLoad(d sndlibDemand) (string, error) {
	if d.routingUnit == "" || d.routingUnit == "1" {
		return d.value, nil
	}
	product := 1.0
	for _, cell := range []string{d.routingUnit, d.value} {
		factor, err := parseLoad(cell, 0)
		if err != nil {
			return "", f.Errorf(d.line, "demand %s: %w", syntax.Quote(d.id), err)
		}
		product *= factor
	}
	f.Warnf(d.line, "a demand's value is multiplied by its routing unit, here %s", syntax.Quote(d.routingUnit))
	return strconv.FormatFloat(product, 'g', 15, 64), nil
}

func sndlibFromXML(root *syntax.Element) *sndlib {
	n := &sndlib{unit: root.TextAt("meta", "unit")}
	for _, node := range root.Find("networkStructure", "nodes", "node") {
		n.nodes = append(n.nodes, ListedNode{ID: node.Attribute("id"), Line: node.Line})
	}
	for _, e := range root.Find("networkStructure", "links", "link") {
		link := sndlibLink{source: e.TextAt("source"), target: e.TextAt("target"), installed: e.TextAt("preInstalledModule", "capacity"), line: e.Line}
		for _, module := range e.Find("additionalModules", "addModule") {
			link.modules = append(link.modules, module.TextAt("capacity"))
		}
		n.links = append(n.links, link)
	}
	for _, e := range root.Find("demands", "demand") {
		n.hasPaths = n.hasPaths || len(e.Find("admissiblePaths", "admissiblePath")) > 0
		n.demands = append(n.demands, sndlibDemand{
			e.Attribute("id"), e.TextAt("source"), e.TextAt("target"),
			e.TextAt("routingUnit"), e.TextAt("demandValue"), e.TextAt("maxPathLength"), e.Line,
		})
	}
	return n
}

// isSNDlib recognises JSON with the fields of SNDlib's native format.
func isSNDlib(root *syntax.Value) bool {
	links := root.Member("links").Children()
	return len(links) > 0 && links[0].Member("pre_installed_capacity") != nil
}

func sndlibFromJSON(root *syntax.Value) *sndlib {
	n := &sndlib{unit: root.Member("meta").TextOf("unit"), hasPaths: len(root.Member("admissible_paths").Children()) > 0}
	for _, node := range root.Member("nodes").Children() {
		n.nodes = append(n.nodes, ListedNode{ID: node.TextOf("id"), Line: int(node.Line)})
	}
	for _, v := range root.Member("links").Children() {
		link := sndlibLink{source: v.TextOf("source"), target: v.TextOf("target"), installed: v.TextOf("pre_installed_capacity"), line: int(v.Line)}
		for _, module := range v.Member("modules").Children() {
			link.modules = append(link.modules, module.TextOf("module_capacity"))
		}
		n.links = append(n.links, link)
	}
	for _, v := range root.Member("demands").Children() {
		n.demands = append(n.demands, sndlibDemand{
			v.TextOf("id"), v.TextOf("source"), v.TextOf("target"),
			v.TextOf("routing_unit"), v.TextOf("demand_value"), v.TextOf("max_path_length"), int(v.Line),
		})
	}
	return n
}
