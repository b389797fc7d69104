package netfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// runningPath reads where a flow runs now: by link indexes, by node names, or both.
func (d directory) runningPath(r *formats.Record, flow pfar.Flow) (network.Path, error) {
	links, nodes := strings.Fields(r.Cells[formats.FieldLinks]), splitPath(r.Cells[formats.FieldPath])
	links, nodes = append(links, r.Lists[formats.FieldLinks]...), append(nodes, r.Lists[formats.FieldPath]...)
	var path network.Path
	var err error
	switch {
	case len(links) > d.graph.NumNodes() || len(nodes) > d.graph.NumNodes():
		return nil, errors.New("its path is longer than the network has nodes")
	case len(links) > 0:
		path, err = d.appendLinks(nil, links)
	case len(nodes) > 0:
		path, err = d.pathByNodes(nodes)
	default:
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if !d.graph.Connects(path, flow.Src, flow.Dst) {
		return nil, errors.New("its path must lead from its src to its dst, and visit no node twice")
	}
	if len(links) > 0 && len(nodes) > 0 && !d.sameRoute(d.graph.Names(flow.Src, path), nodes, r.Cells[formats.FieldPath]) {
		return nil, errors.New("its links do not follow its path")
	}
	return path, nil
}

// sameRoute also compares the unsplit cell, since a name may itself hold a ">".
func (d directory) sameRoute(names, listed []string, cell string) bool {
	return cell == strings.Join(names, " > ") || slices.EqualFunc(names, listed, func(a, b string) bool {
		node, err := d.find(b)
		return err == nil && d.graph.Name(node) == a
	})
}

// splitPath reads "A > B > C" or "A -> B -> C".
func splitPath(cell string) []string {
	if cell == "" {
		return nil
	}
	return strings.Split(strings.ReplaceAll(cell, "->", ">"), ">")
}

func (d directory) appendLinks(links []network.LinkID, indexes []string) ([]network.LinkID, error) {
	for _, index := range indexes {
		id, err := formats.ParseWhole(index, int64(d.graph.NumLinks()-1))
		if err != nil {
			return nil, fmt.Errorf("link index %w", err)
		}
		links = append(links, network.LinkID(id))
	}
	return links, nil
}

func (d directory) pathByNodes(names []string) (network.Path, error) {
	var path network.Path
	var from network.NodeID
	for i, name := range names {
		to, err := d.find(name)
		if err != nil {
			return nil, fmt.Errorf("its path: %w", err)
		}
		if i > 0 {
			link, err := d.onlyLink(from, to)
			if err != nil {
				return nil, err
			}
			path = append(path, link)
		}
		from = to
	}
	return path, nil
}

func (d directory) linksBetween(from, to network.NodeID) (between []network.LinkID) {
	for _, id := range d.graph.Out(from) {
		if d.graph.Link(id).To == to {
			between = append(between, id)
		}
	}
	return between
}

func (d directory) onlyLink(from, to network.NodeID) (network.LinkID, error) {
	between := d.linksBetween(from, to)
	if len(between) == 1 {
		return between[0], nil
	}
	hop := fmt.Sprintf("its path goes from %s to %s", syntax.Quote(d.graph.Name(from)), syntax.Quote(d.graph.Name(to)))
	if len(between) == 0 {
		return 0, fmt.Errorf("%s, where there is no link", hop)
	}
	return 0, fmt.Errorf(`%s, where there are %d parallel links; give their indexes as "links"`, hop, len(between))
}
