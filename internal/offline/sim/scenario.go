package sim

import (
	"embed"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// matrices holds the capacity and traffic matrices that Heidari, Mannor and Mason published.
//
//go:embed data/*.csv
var matrices embed.FS

// Scenario is an experiment from one of the papers.
type Scenario struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	// Config returns it afresh. All of its routers have the same Options.
	Config func() Config `json:"-"`
}

// Scenarios lists the built-in experiments.
func Scenarios() []Scenario {
	mixed, slow := []network.Bandwidth{1200, 4800}, []network.Bandwidth{1200}
	return []Scenario{
		{"four-node", "full mesh, 45 Erlangs on 50 trunks: Erlang B and the user equilibrium", fourNode},
		{"nine-node", "an asymmetric mesh: the learners beside stt", nineNode},
		{"nine-node-failure", "the same, with its busiest link failing at 30 minutes", nineNodeFailure},
		{"eleven-node", "a pair's shortest path all but closes at 5 minutes", elevenNode},
		{"nsfnet", "14 nodes, gravity traffic with 5% noise", nsfnet},
		{"mismatched", "6 nodes on which selfish learners waste capacity; try --steer sys", mismatched},
		waxman("30-sparse", 30, 3.5, mixed),
		waxman("30-dense", 30, 6, mixed),
		waxman("40-sparse", 40, 3.5, mixed),
		waxman("40-dense", 40, 8, mixed),
		waxman("50-sparse", 50, 3.5, mixed),
		waxman("50-dense", 50, 544.0/50, slow),
		waxman("100", 100, 1150.0/100, slow),
		waxman("150", 150, 2484.0/150, slow),
	}
}

// FindScenario returns the Config of a built-in experiment.
func FindScenario(name string) (Config, error) {
	var names []string
	for _, scenario := range Scenarios() {
		if scenario.Name == name {
			return scenario.Config(), nil
		}
		names = append(names, scenario.Name)
	}
	return Config{}, fmt.Errorf("unknown scenario %q; choose from %s", name, strings.Join(names, ", "))
}

// Routers makes a contestant of each name.
func Routers(options routing.Options, names ...string) []Router {
	routers := make([]Router, len(names))
	for i, name := range names {
		routers[i] = Router{Name: name, Options: options}
	}
	return routers
}

func fourNode() Config {
	c := Config{Graph: numberedNodes(4), Warmup: 2_000_000, Requests: 500_000, Runs: 2, TrackShares: &routing.Pair{Src: 0, Dst: 2}}
	for src := range network.NodeID(4) {
		for dst := range network.NodeID(4) {
			if src != dst {
				c.Graph.AddLink(src, dst, 50)
				c.Demands = append(c.Demands, network.Demand{Src: src, Dst: dst, Load: 45})
			}
		}
	}
	c.Routers = Routers(routing.Options{Paths: 3, Trees: 5, ShortTrees: true, Reservation: routing.NoReservation}, "spf", "lri", "lrep", "exp3p")
	return c
}

func nineNode() Config {
	c := published("nine-node")
	c.Duration, c.Runs = 30*time.Minute, 3
	c.Routers = Routers(routing.Options{Paths: 8, MaxHops: 2, Attempts: 4, Trees: 7, Reservation: routing.NoReservation}, "spf", "stt", "lri", "lrep", "exp3p")
	return c
}

func nineNodeFailure() Config {
	c := nineNode()
	c.Duration = time.Hour
	c.Events = []Event{must(ParseEvent("30m,fail,3,4", netfile.NodesOf(c.Graph), nil))}
	return c
}

// elevenNode joins nodes 1 and 2 by one path of two links and four of three.
func elevenNode() Config {
	c := Config{Graph: numberedNodes(11), Demands: []network.Demand{{Src: 0, Dst: 1, Load: 100}}}
	c.Graph.AddLink(0, 2, 100)
	c.Graph.AddLink(2, 1, 100)
	for first := network.NodeID(3); first < 11; first += 2 {
		c.Graph.AddLink(0, first, 30)
		c.Graph.AddLink(first, first+1, 30)
		c.Graph.AddLink(first+1, 1, 30)
	}
	c.Holding, c.Duration = time.Second, 20*time.Minute
	c.Events = []Event{must(ParseEvent("5m,capacity,1,3,1", netfile.NodesOf(c.Graph), nil))}
	c.Routers = Routers(routing.Options{Paths: 5, Attempts: 3, Trees: 20, LearnFirstChoice: true, PenaltyRate: 0.0001, Reservation: routing.NoReservation},
		"stt", "rls", "lri", "lrep", "exp3p")
	return c
}

func nsfnet() Config {
	c := published("nsfnet")
	c.Noise, c.Runs, c.Requests = 0.05, 10, 300_000
	c.Routers = Routers(routing.Options{}, "spf", "lri", "lrep", "exp3p", "stt", "rls")
	return c
}

// waxmanPairs is how many pairs send requests. The paper does not say.
const waxmanPairs = 5

// waxman is section 4 of Figueiredo et al., on a new network in each run.
func waxman(name string, nodes int, degree float64, capacities []network.Bandwidth) Scenario {
	draw := func(seed uint64) (*network.Graph, []network.Demand) {
		graph := must(generate.Waxman(generate.WaxmanOptions{Nodes: nodes, Degree: degree, Capacities: capacities, Seed: seed}))
		var demands []network.Demand
		for ends := range slices.Chunk(rand.New(rand.NewPCG(seed, 0)).Perm(nodes)[:2*waxmanPairs], 2) {
			demands = append(demands, network.Demand{Src: network.NodeID(ends[0]), Dst: network.NodeID(ends[1]), Load: 100})
		}
		return graph, demands
	}
	summary := fmt.Sprintf("%d nodes of mean degree %.1f fill up with long-lived requests", nodes, degree)
	return Scenario{"waxman-" + name, summary, func() Config {
		c := Config{Redraw: draw, LongLived: true, Requests: 30_000, Runs: 3, MinBandwidth: 1, MaxBandwidth: 4}
		c.Graph, c.Demands = draw(0)
		c.Routers = Routers(routing.Options{}, "wsp", "mira", "wsc", "lmir")
		return c
	}}
}

func published(name string) Config {
	capacity, traffic := "data/"+name+"-capacity.csv", "data/"+name+"-traffic.csv"
	graph := must(netfile.ParseNetwork(capacity, must(matrices.ReadFile(capacity)), netfile.Options{}))
	return Config{Graph: graph, fullWarmup: true, Demands: must(netfile.ParseTraffic(traffic, must(matrices.ReadFile(traffic)), graph, netfile.Options{}))}
}

func numberedNodes(n int) *network.Graph {
	graph := new(network.Graph)
	for i := range n {
		graph.AddNode(strconv.Itoa(i + 1))
	}
	return graph
}

// must is for the built-in scenarios, whose input is fixed and tested.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
