package sim

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// call is a request whose holding time has not run out.
type call struct {
	routing.Request
	path network.Path // nil if blocked or dropped
	id   uint64       // only under priority admission
}

// gate decides on calls and keeps the ledger.
type gate interface {
	// admit sets the call's path, if it is admitted.
	admit(c *call, measured bool) error
	release(*call)
	// changeLinks carries out an event, and returns how many flows lost their path and found no other.
	changeLinks(event Event, calls []*call) (dropped int, err error)
}

// lossGate is the papers' loss network: the router's answer is final.
type lossGate struct {
	ledger *network.Ledger
	router routing.Router
}

func (g *lossGate) admit(c *call, _ bool) error {
	g.route(c)
	return nil
}

func (g *lossGate) route(c *call) {
	if path, ok := g.router.Route(c.Request); ok {
		g.ledger.Reserve(path, c.Class, c.Bandwidth)
		c.path = path
	}
}

func (g *lossGate) release(c *call) {
	g.ledger.Release(c.path, c.Class, c.Bandwidth)
	c.path = nil
}

func (g *lossGate) changeLinks(event Event, calls []*call) (dropped int, err error) {
	graph := g.ledger.Graph()
	for _, id := range event.Fail {
		graph.SetDown(id, true)
	}
	for _, id := range event.Restore {
		graph.SetDown(id, false)
	}
	for _, id := range event.Resize {
		graph.SetCapacity(id, event.Capacity)
	}
	g.router.LinksChanged(event.links())
	var displaced []*call
	for _, c := range calls {
		if c != nil && slices.ContainsFunc(c.path, func(id network.LinkID) bool {
			return graph.Link(id).Down || g.ledger.Used(id, c.Class) > g.ledger.Limit(id, c.Class)
		}) {
			g.release(c)
			displaced = append(displaced, c)
		}
	}
	for _, c := range displaced {
		c.At = event.At
		if g.route(c); c.path == nil {
			dropped++
		}
	}
	return dropped, nil
}
