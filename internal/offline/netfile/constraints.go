package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// constraints reads a flow's max_delay, via, avoid and avoid_links. They are nil where it has none.
func (fr *flowReader) constraints(r *formats.Record, flow pfar.Flow) (*network.Constraints, error) {
	var c network.Constraints
	var err error
	if c.MaxDelay, err = fr.file.Delay(r); err != nil {
		return nil, fmt.Errorf("max_delay %w", err)
	}
	if c.MaxDelay == 0 && r.Cells[formats.FieldDelay] != "" {
		return nil, errors.New("max_delay must be above 0")
	}
	for _, name := range fr.listed(r, formats.FieldVia, ",;|>") {
		node, err := fr.find(name)
		if err != nil {
			return nil, fmt.Errorf("via: %w", err)
		}
		c.Via = append(c.Via, node)
	}
	for _, name := range fr.listed(r, formats.FieldAvoid, ",;|") {
		if err := fr.avoid(&c, name); err != nil {
			return nil, fmt.Errorf("avoid: %w", err)
		}
	}
	if c.AvoidLinks, err = fr.appendLinks(c.AvoidLinks, slices.Concat(strings.Fields(r.Cells[formats.FieldAvoidLinks]), r.Lists[formats.FieldAvoidLinks])); err != nil {
		return nil, fmt.Errorf("avoid_links: %w", err)
	}
	if c.IsZero() {
		return nil, nil
	}
	if c.MaxDelay > 0 && fr.linksWithoutDelay > 0 {
		fr.file.Warnf(r.Line, "max_delay counts 0 for the links that have no delay (%d of %d)", fr.linksWithoutDelay, fr.graph.NumLinks())
	}
	kept := c // only now on the heap
	return &kept, fr.checkConstraints(&kept, flow)
}

// listed splits a cell at separators, or else at spaces, unless it is one node's name.
func (d directory) listed(r *formats.Record, which formats.Field, separators string) []string {
	cell := r.Cells[which]
	switch _, isNode := d.nodes[cell]; {
	case cell == "":
		return r.Lists[which]
	case isNode || r.NameOf[cell] != "":
		return []string{cell}
	case strings.ContainsAny(cell, separators+">"):
		// Of several separators the rarest in names counts.
		for _, separator := range "|;>," {
			if strings.ContainsRune(separators, separator) && strings.ContainsRune(cell, separator) {
				return strings.Split(strings.ReplaceAll(cell, "->", ">"), string(separator))
			}
		}
		return []string{cell}
	}
	return strings.Fields(cell)
}

// avoid adds a node, or for "a > b" the links between two nodes, both ways.
func (d directory) avoid(c *network.Constraints, name string) error {
	node, err := d.find(name)
	ends := splitPath(name)
	if err == nil || len(ends) != 2 {
		c.AvoidNodes = append(c.AvoidNodes, node)
		return err
	}
	a, badA := d.find(ends[0])
	b, badB := d.find(ends[1])
	if err := cmp.Or(badA, badB); err != nil {
		return err
	}
	links := slices.Concat(d.linksBetween(a, b), d.linksBetween(b, a))
	if len(links) == 0 {
		return fmt.Errorf("no link joins %s and %s", syntax.Quote(d.graph.Name(a)), syntax.Quote(d.graph.Name(b)))
	}
	c.AvoidLinks = append(c.AvoidLinks, links...)
	return nil
}

// checkConstraints refuses those that contradict themselves.
func (d directory) checkConstraints(c *network.Constraints, flow pfar.Flow) error {
	if max(len(c.Via), len(c.AvoidNodes)) > d.graph.NumNodes() {
		return errors.New("via or avoid lists more nodes than the network has")
	}
	for _, node := range slices.Concat([]network.NodeID{flow.Src, flow.Dst}, c.Via) {
		if slices.Contains(c.AvoidNodes, node) {
			return fmt.Errorf("avoid names %s, which the flow must pass", syntax.Quote(d.graph.Name(node)))
		}
	}
	stops := slices.Compact(slices.Concat([]network.NodeID{flow.Src}, c.Via, []network.NodeID{flow.Dst}))
	for i, node := range stops {
		if slices.Contains(stops[:i], node) {
			return fmt.Errorf("via would pass %s twice", syntax.Quote(d.graph.Name(node)))
		}
	}
	return nil
}
