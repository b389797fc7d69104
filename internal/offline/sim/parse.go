package sim

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// EventForms lists what ParseEvent reads.
const EventForms = `TIME,fail,A[,B]        the links between A and B, or all of A's, go down
TIME,restore,A[,B]     they come back
TIME,capacity,A,B,RATE the links between A and B change capacity
TIME,scale,X[,SRC,DST] all demands, or one pair's, are multiplied by X
TIME,traffic,FILE      the demands are replaced`

// ParseEvent reads an event such as "30m,fail,Chicago,New York". It is a CSV
// record, so a name that holds a comma goes in double quotes.
func ParseEvent(text string, known *netfile.Nodes, readTraffic func(path string) ([]network.Demand, error)) (Event, error) {
	event, err := parseEvent(text, known, readTraffic)
	if err != nil {
		return Event{}, fmt.Errorf("event %q: %w", text, err)
	}
	return event, nil
}

func parseEvent(text string, known *netfile.Nodes, readTraffic func(string) ([]network.Demand, error)) (Event, error) {
	var event Event
	fields, err := splitFields(text)
	if err != nil || len(fields) < 3 {
		return event, errors.New("write it in one of these forms:\n" + EventForms)
	}
	if event.At, err = time.ParseDuration(fields[0]); err != nil || event.At < 0 {
		return event, fmt.Errorf("%q is not a time; write it like 90s or 30m", fields[0])
	}
	switch action, args := strings.ToLower(fields[1]), fields[2:]; {
	case action == "fail" && len(args) <= 2:
		event.Fail, err = linksOf(known, args)
	case action == "restore" && len(args) <= 2:
		event.Restore, err = linksOf(known, args)
	case action == "capacity" && len(args) == 3:
		if event.Capacity, err = network.ParseBandwidth(args[2]); err == nil {
			event.Resize, err = linksOf(known, args[:2])
		}
	case action == "scale" && (len(args) == 1 || len(args) == 3):
		event.Scale, err = parseScaling(known, args)
	case action == "traffic" && len(args) == 1:
		event.Traffic, err = readTraffic(args[0])
		if err == nil && len(event.Traffic) == 0 {
			err = errors.New("no traffic is offered")
		}
	default:
		err = errors.New("write it in one of these forms:\n" + EventForms)
	}
	return event, err
}

// ParsePair reads two different nodes, as in "Chicago,New York".
func ParsePair(text string, known *netfile.Nodes) (routing.Pair, error) {
	fields, err := splitFields(text)
	if err != nil || len(fields) != 2 {
		return routing.Pair{}, fmt.Errorf("%q is not a pair; write it as SRC,DST", text)
	}
	nodes, err := findNodes(known, fields)
	if err != nil {
		return routing.Pair{}, err
	}
	return routing.Pair{Src: nodes[0], Dst: nodes[1]}, nil
}

// ParseBandwidths reads one bandwidth, or a range as in "1M-4M".
func ParseBandwidths(text string) (low, high network.Bandwidth, err error) {
	lowText, highText, isRange := strings.Cut(text, "-")
	if !isRange || lowText == "" {
		lowText, highText = text, text
	}
	low, lowErr := network.ParseBandwidth(lowText)
	high, highErr := network.ParseBandwidth(highText)
	switch err := cmp.Or(lowErr, highErr); {
	case err != nil:
		return 0, 0, err
	case low == 0 || low > high:
		return 0, 0, fmt.Errorf("%q is not a bandwidth above 0, or a range like 1M-4M", text)
	case strings.Trim(lowText, "0123456789 ") == "" && low < 1000 && high >= 1000 && strings.Trim(highText, "0123456789 ") != "":
		return 0, 0, fmt.Errorf("%q is ambiguous; give both ends a unit, as in 1M-4M", text)
	}
	return low, high, nil
}

func splitFields(text string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.TrimLeadingSpace = true
	fields, err := reader.Read()
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	return fields, err
}

func parseScaling(known *netfile.Nodes, args []string) (*Scaling, error) {
	factor, err := strconv.ParseFloat(args[0], 64)
	if err != nil || !(factor >= 0 && factor <= 1e9) {
		return nil, fmt.Errorf("%q is not a factor; write it like 1.5", args[0])
	}
	nodes, err := findNodes(known, args[1:])
	if err != nil || len(nodes) == 0 {
		return &Scaling{Factor: factor}, err
	}
	return &Scaling{Factor: factor, Src: nodes[0], Dst: nodes[1]}, nil
}

// linksOf returns the links, in both directions, that touch all of the named nodes.
func linksOf(known *netfile.Nodes, names []string) ([]network.LinkID, error) {
	nodes, err := findNodes(known, names)
	if err != nil {
		return nil, err
	}
	graph, other := known.Graph(), nodes[len(nodes)-1]
	links := slices.DeleteFunc(slices.Concat(graph.Out(nodes[0]), graph.In(nodes[0])), func(id network.LinkID) bool {
		return graph.Link(id).From != other && graph.Link(id).To != other
	})
	if len(links) == 0 {
		return nil, fmt.Errorf("there is no link at %q", strings.Join(names, " and "))
	}
	return links, nil
}

func findNodes(known *netfile.Nodes, names []string) ([]network.NodeID, error) {
	var nodes []network.NodeID
	for _, name := range names {
		node, found := known.Find(name)
		switch earlier := slices.Index(nodes, node); {
		case !found:
			return nil, fmt.Errorf("the network has no node %q", name)
		case earlier >= 0 && names[earlier] == name:
			return nil, fmt.Errorf("%q is named twice", name)
		case earlier >= 0:
			return nil, fmt.Errorf("%q and %q both stand for the node %q", names[earlier], name, known.Graph().Name(node))
		}
		nodes = append(nodes, node)
	}
	return nodes, nil
}
