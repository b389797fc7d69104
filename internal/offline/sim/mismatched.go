package sim

import (
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// mismatched is in the spirit of Fig. 8 of the report. Nodes 1 and 2 have a wide
// path, whose three links each carry traffic of their own, and a narrow idle one.
// A selfish pair takes the wide one too, and blocks more requests there than it gains.
func mismatched() Config {
	c := Config{Graph: numberedNodes(6), Warmup: 200_000, Requests: 500_000, TrackShares: &routing.Pair{Src: 0, Dst: 1}}
	c.Demands = []network.Demand{{Src: 0, Dst: 1, Load: 50}}
	wide, narrow := []network.NodeID{0, 2, 3, 1}, []network.NodeID{0, 4, 5, 1}
	for hop := range 3 {
		c.Graph.AddLink(wide[hop], wide[hop+1], 100)
		c.Graph.AddLink(narrow[hop], narrow[hop+1], 20)
		c.Demands = append(c.Demands, network.Demand{Src: wide[hop], Dst: wide[hop+1], Load: 90})
	}
	c.Routers = Routers(routing.Options{Attempts: 1, LearnFirstChoice: true}, "lri")
	return c
}
