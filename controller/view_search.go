package controller

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// flowsPerCall keeps a long listing from holding up the engine.
const flowsPerCall = 2000

// Flows lists the admitted flows by id.
func (c *Controller) Flows(ctx context.Context) ([]client.Flow, error) {
	list, err := c.FindFlows(ctx, client.FlowQuery{})
	return list.Flows, err
}

// FindFlows returns one page of the admitted flows that pass a query. Only that
// page is sorted and described, so that polling a large network is cheap.
func (c *Controller) FindFlows(ctx context.Context, query client.FlowQuery) (client.FlowList, error) {
	s := search{FlowQuery: query, words: strings.Fields(strings.ToLower(query.Search)), isLink: map[network.LinkID]bool{}}
	all, err := ask(ctx, c, func(e *engine) ([]*flow, error) {
		s.engine = e
		return slices.AppendSeq(make([]*flow, 0, len(e.flows)), maps.Values(e.flows)), nil
	})
	if err != nil {
		return client.FlowList{}, err
	}
	found := all[:0]
	err = s.visit(ctx, c, all, func(f *flow) {
		if s.passes(f) {
			found = append(found, f)
		}
	})
	if err != nil {
		return client.FlowList{}, err
	}
	page := s.page(found)
	views := make([]client.Flow, 0, len(page))
	if err := s.visit(ctx, c, page, func(f *flow) { views = append(views, s.engine.viewFlow(f)) }); err != nil {
		return client.FlowList{}, err
	}
	return client.FlowList{Flows: views, Total: len(found)}, nil
}

type search struct {
	client.FlowQuery
	engine *engine
	words  []string
	// isLink remembers whether a link has the id asked for.
	isLink map[network.LinkID]bool
}

// visit works on the flows that are still admitted, on the engine's goroutine, a few at a time.
func (s *search) visit(ctx context.Context, c *Controller, flows []*flow, work func(*flow)) error {
	for chunk := range slices.Chunk(flows, flowsPerCall) {
		_, err := ask(ctx, c, func(current *engine) (none struct{}, err error) {
			if current != s.engine {
				return none, errInterrupted
			}
			for _, f := range chunk {
				if f.visible() {
					work(f)
				}
			}
			return none, nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *search) passes(f *flow) bool {
	waiting := f.want == nil
	switch {
	case s.State != "" && waiting != (s.State == client.Waiting):
		return false
	case s.Link != "" && (waiting || !s.crosses(f.want.Path) && !s.crosses(f.want.Backup)):
		return false
	}
	return len(s.words) == 0 || s.mentions(f)
}

func (s *search) crosses(path network.Path) bool {
	return slices.ContainsFunc(path, func(id network.LinkID) bool {
		is, known := s.isLink[id]
		if !known {
			is = s.engine.linkID(id) == s.Link
			s.isLink[id] = is
		}
		return is
	})
}

func (s *search) mentions(f *flow) bool {
	fields := append(make([]string, 0, 16), f.ID, f.Src.String(), f.Dst.String(), f.Class, f.policy, string(f.Match.Protocol))
	for _, port := range []uint16{f.Match.SrcPort, f.Match.DstPort} {
		if port != 0 {
			fields = append(fields, strconv.Itoa(int(port)))
		}
	}
	if f.want != nil {
		fields = append(fields, s.engine.switchNames(f.want.from.sw, f.want.Path)...)
	}
	all := strings.ToLower(strings.Join(fields, " "))
	return !slices.ContainsFunc(s.words, func(word string) bool { return !strings.Contains(all, word) })
}

// page reads only ids and priorities, which never change, so it may run beside the engine.
func (s *search) page(flows []*flow) []*flow {
	order := func(a, b *flow) int { return strings.Compare(a.ID, b.ID) }
	if s.Order == client.ByPriority {
		order = byPriority
	}
	start, end := min(max(s.Offset, 0), len(flows)), len(flows)
	if s.Limit > 0 && s.Limit < end-start {
		end = start + s.Limit
	}
	return smallest(flows, end, order)[start:]
}

// smallest returns the first n items in order. It passes over most of the others with one comparison each.
func smallest[T any](items []T, n int, order func(a, b T) int) []T {
	kept, trimmed := make([]T, 0, min(2*n, len(items))), false
	for _, item := range items {
		if trimmed && order(item, kept[n-1]) >= 0 {
			continue
		}
		if kept = append(kept, item); len(kept) == 2*n {
			slices.SortFunc(kept, order)
			kept, trimmed = kept[:n], true
		}
	}
	slices.SortFunc(kept, order)
	return kept[:n]
}
