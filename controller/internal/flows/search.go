package flows

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// flowsPerStep keeps a long listing from holding up other work.
const flowsPerStep = 2000

// Search finds one page of flows in small steps, between which Flows may change:
// Filter until it is done, Sort, and Describe until it is done. Only that page is
// sorted and described, so that polling a large network is cheap.
type Search struct {
	client.FlowQuery
	Result client.FlowList

	flows *Flows
	words []string
	// isLink remembers whether a link has the id asked for.
	isLink     map[network.LinkID]bool
	unfiltered []*flow
	hits       []hit
}

type hit struct {
	flow     *flow
	id       string
	priority int64
}

// Search starts a Search.
func (s *Flows) Search(query client.FlowQuery) *Search {
	return &Search{
		FlowQuery: query, Result: client.FlowList{Flows: []client.Flow{}}, flows: s,
		words: strings.Fields(strings.ToLower(query.Search)), isLink: map[network.LinkID]bool{},
		unfiltered: slices.AppendSeq(make([]*flow, 0, len(s.byID)), maps.Values(s.byID)), hits: make([]hit, 0, len(s.byID)),
	}
}

// Filter looks at some more flows, and reports whether they were the last.
func (s *Search) Filter() (done bool) {
	step := min(len(s.unfiltered), flowsPerStep)
	for _, f := range s.unfiltered[:step] {
		if f.visible() && s.passes(f) {
			s.hits = append(s.hits, hit{f, f.ID, f.Priority})
		}
	}
	s.unfiltered = s.unfiltered[step:]
	return len(s.unfiltered) == 0
}

// Describe adds some more of the page to the Result, and reports whether that is whole.
func (s *Search) Describe() (done bool) {
	s.Result.Flows = slices.Grow(s.Result.Flows, len(s.hits))
	step := min(len(s.hits), flowsPerStep)
	for _, found := range s.hits[:step] {
		if found.flow.visible() {
			s.Result.Flows = append(s.Result.Flows, s.flows.describe(found.flow))
		}
	}
	s.hits = s.hits[step:]
	return len(s.hits) == 0
}

func (s *Search) passes(f *flow) bool {
	r := f.want()
	waiting := r == nil
	switch {
	case s.State != "" && waiting != (s.State == client.Waiting):
		return false
	case s.Link != "" && (waiting || !s.crosses(r)):
		return false
	}
	return len(s.words) == 0 || s.mentions(f)
}

// crosses reports whether a route's paths or backups use the link asked for, which may be a host's.
func (s *Search) crosses(r *route) bool {
	var links network.Path
	for i, l := range r.paths() {
		links = slices.Concat(links, l.Path, l.Backup, s.flows.Topology.HostLinks(r.rules.Legs[i].From, r.rules.Legs[i].To))
	}
	for _, b := range r.branches {
		links = append(links, b.link)
	}
	return slices.ContainsFunc(links, func(id network.LinkID) bool {
		is, known := s.isLink[id]
		if !known {
			is = s.flows.Topology.LinkID(id) == s.Link
			s.isLink[id] = is
		}
		return is
	})
}

func (s *Search) mentions(f *flow) bool {
	fields := append(make([]string, 0, 16), f.ID, f.Src, f.Dst, f.Class, f.policy, f.Set, string(f.Match.Protocol), string(f.Match.SrcPorts), string(f.Match.DstPorts))
	for _, port := range []uint16{f.Match.SrcPort, f.Match.DstPort} {
		if port != 0 {
			fields = append(fields, strconv.Itoa(int(port)))
		}
	}
	if r := f.want(); r != nil {
		for i, l := range r.paths() {
			fields = append(fields, s.flows.switchNames(r.rules.Legs[i].From.Switch, l.Path)...)
		}
	}
	all := strings.ToLower(strings.Join(fields, " "))
	return !slices.ContainsFunc(s.words, func(word string) bool { return !strings.Contains(all, word) })
}

// Sort picks the page. It reads nothing of Flows, so any goroutine may call it.
func (s *Search) Sort() {
	order := func(a, b hit) int { return strings.Compare(a.id, b.id) }
	if s.Order == client.ByPriority {
		order = func(a, b hit) int { return cmp.Or(cmp.Compare(b.priority, a.priority), strings.Compare(a.id, b.id)) }
	}
	flows := s.hits
	start, end := min(max(s.Offset, 0), len(flows)), len(flows)
	if s.Limit > 0 && s.Limit < end-start {
		end = start + s.Limit
	}
	s.Result.Total, s.hits = len(flows), smallest(flows, end, order)[start:]
}

// smallest returns the first n items in order. It passes over most of the others with one comparison each.
func smallest[T any](items []T, n int, order func(a, b T) int) []T {
	kept, trimmed := make([]T, 0, min(2*n, len(items))), false
	for _, item := range items {
		if trimmed && order(item, kept[n-1]) >= 0 {
			continue
		}
		kept = append(kept, item)
		if len(kept) == 2*n {
			slices.SortFunc(kept, order)
			kept, trimmed = kept[:n], true
		}
	}
	slices.SortFunc(kept, order)
	return kept[:n]
}
