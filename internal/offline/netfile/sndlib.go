package netfile

import (
	"fmt"
	"strconv"
	"strings"
)

// sndlib is a network of SNDlib with its demands, from the native format, XML or JSON.
type sndlib struct {
	unit    string
	nodes   []listedNode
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

func (f *file) parseSNDlib() (n *sndlib, stated units, err error) {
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
		err = f.errorf(0, "the file %w", err)
	}
	return n, stated, err
}

func (f *file) sndlibTopology() (*topology, error) {
	n, stated, err := f.parseSNDlib()
	if err != nil {
		return nil, err
	}
	if len(n.links) == 0 && len(n.demands) > 0 {
		return nil, f.errorf(0, "this SNDlib file holds demands but no links; give it as --traffic or --flows, beside its network")
	}
	t := f.newTopology(Undirected)
	t.nodes, t.units, t.fallbackNote = n.nodes, stated, "their largest module"
	for _, link := range n.links {
		if err := t.addSNDlibLink(link); err != nil {
			return nil, f.errorf(link.line, "%w", err)
		}
	}
	// SNDlib keeps the direction in a model file. Its directed networks list every link both ways.
	if pairs, oneWay := countPairs(t.links); pairs > 0 && oneWay == 0 && f.Edges == AsStated {
		t.direction = Directed
		f.warnf(0, "every link is listed both ways, so each is one direction; say --edges directed or --edges undirected to decide yourself")
	}
	return t, nil
}

func (t *topology) addSNDlibLink(link sndlibLink) error {
	r := record{line: link.line, cells: [numFields]string{fieldSrc: link.source, fieldDst: link.target}}
	if !isZero(link.installed) {
		r.cells[fieldAmount] = link.installed
	}
	if err := t.addLink(&r); err != nil || t.lastLink().stated {
		return err
	}
	for _, module := range link.modules {
		r.cells[fieldAmount] = module
		capacity, err := t.file.rate(&r)
		if err != nil {
			return fmt.Errorf("module capacity %w", err)
		}
		t.lastLink().fallback = max(t.lastLink().fallback, capacity)
	}
	return nil
}

func (f *file) sndlibDemands(visit visitor) error {
	n, stated, err := f.parseSNDlib()
	if err != nil {
		return err
	}
	if n.hasPaths {
		f.warnf(0, "the admissible paths are ignored: a demand may take any path")
	}
	demands := make([]*record, len(n.demands))
	for i, d := range n.demands {
		if d.maxHops != "" && !strings.EqualFold(d.maxHops, "UNLIMITED") {
			f.warnf(d.line, "the demands' limits on path length are ignored; --max-hops sets one for all")
		}
		load, err := f.sndlibLoad(d)
		if err != nil {
			return err
		}
		demands[i] = newDemand(d.line, d.source, d.target, load, stated)
		demands[i].cells[fieldID] = d.id
	}
	f.warnOneWay(demands)
	return visitAll(demands, visit)
}

// sndlibLoad is a demand's value, which counts in its routing unit.
func (f *file) sndlibLoad(d sndlibDemand) (string, error) {
	if d.routingUnit == "" || d.routingUnit == "1" {
		return d.value, nil
	}
	product := 1.0
	for _, cell := range []string{d.routingUnit, d.value} {
		factor, err := parseLoad(cell, 0)
		if err != nil {
			return "", f.errorf(d.line, "demand %s: %w", quote(d.id), err)
		}
		product *= factor
	}
	f.warnf(d.line, "a demand's value is multiplied by its routing unit, here %s", quote(d.routingUnit))
	return strconv.FormatFloat(product, 'g', 15, 64), nil
}

func sndlibFromXML(root *element) *sndlib {
	n := &sndlib{unit: root.textAt("meta", "unit")}
	for _, node := range root.find("networkStructure", "nodes", "node") {
		n.nodes = append(n.nodes, listedNode{id: node.attribute("id"), line: node.line})
	}
	for _, e := range root.find("networkStructure", "links", "link") {
		link := sndlibLink{source: e.textAt("source"), target: e.textAt("target"), installed: e.textAt("preInstalledModule", "capacity"), line: e.line}
		for _, module := range e.find("additionalModules", "addModule") {
			link.modules = append(link.modules, module.textAt("capacity"))
		}
		n.links = append(n.links, link)
	}
	for _, e := range root.find("demands", "demand") {
		n.hasPaths = n.hasPaths || len(e.find("admissiblePaths", "admissiblePath")) > 0
		n.demands = append(n.demands, sndlibDemand{
			e.attribute("id"), e.textAt("source"), e.textAt("target"),
			e.textAt("routingUnit"), e.textAt("demandValue"), e.textAt("maxPathLength"), e.line,
		})
	}
	return n
}

// isSNDlib recognises JSON with the fields of SNDlib's native format.
func isSNDlib(root *value) bool {
	links := root.member("links").children()
	return len(links) > 0 && links[0].member("pre_installed_capacity") != nil
}

func sndlibFromJSON(root *value) *sndlib {
	n := &sndlib{unit: root.member("meta").textOf("unit"), hasPaths: len(root.member("admissible_paths").children()) > 0}
	for _, node := range root.member("nodes").children() {
		n.nodes = append(n.nodes, listedNode{id: node.textOf("id"), line: int(node.line)})
	}
	for _, v := range root.member("links").children() {
		link := sndlibLink{source: v.textOf("source"), target: v.textOf("target"), installed: v.textOf("pre_installed_capacity"), line: int(v.line)}
		for _, module := range v.member("modules").children() {
			link.modules = append(link.modules, module.textOf("module_capacity"))
		}
		n.links = append(n.links, link)
	}
	for _, v := range root.member("demands").children() {
		n.demands = append(n.demands, sndlibDemand{
			v.textOf("id"), v.textOf("source"), v.textOf("target"),
			v.textOf("routing_unit"), v.textOf("demand_value"), v.textOf("max_path_length"), int(v.line),
		})
	}
	return n
}
