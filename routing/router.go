// Package routing picks one path for one request. The live controller and the
// simulator drive the same routers over the same ledger.
package routing

import (
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Request asks for a path between two different nodes.
type Request struct {
	Src, Dst  network.NodeID
	Class     network.Class
	Bandwidth network.Bandwidth
	// At is the caller's clock, real or simulated. It never runs backwards.
	At time.Duration
}

// within reports whether the ledger knows the request's nodes and class.
func (r Request) within(ledger *network.Ledger) bool {
	nodes := uint(ledger.Graph().NumNodes())
	return uint(r.Src) < nodes && uint(r.Dst) < nodes && int(r.Class) < ledger.NumClasses()
}

// Router chooses paths. It reads its ledger and never writes to it. A Router
// is not safe for concurrent use.
type Router interface {
	// Route returns a simple path with room for the request, or false. A router
	// may refuse although some path has room. One that learns takes the outcome
	// as its reward. Unknown nodes and classes are refused, and so are leaves.
	Route(Request) (network.Path, bool)
	// LinksChanged says that these links were added, went down, came up or changed capacity.
	LinksChanged([]network.LinkID)
}

// Peeker is a Router that can be asked without consequences. All that New makes are.
type Peeker interface {
	Router
	// Peek is Route for a request that is only imagined: the router learns
	// nothing from it, and its random choices to come stay the same.
	Peek(Request) (network.Path, bool)
}
