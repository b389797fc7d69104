package routing

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

// allLengths lists the length of every simple path from node to dst.
func allLengths(graph *network.Graph, node, dst network.NodeID, visited []network.NodeID) []int {
	if node == dst {
		return []int{len(visited)}
	}
	var lengths []int
	visited = append(visited, node)
	for _, id := range graph.Out(node) {
		if link := graph.Link(id); !link.Down && !slices.Contains(visited, link.To) {
			lengths = append(lengths, allLengths(graph, link.To, dst, visited)...)
		}
	}
	return lengths
}

func TestWalkAndYenFindTheShortestOfAllPaths(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		graph := new(network.Graph)
		for range 8 {
			graph.AddNode("")
		}
		for range 8 + random.IntN(25) {
			id := graph.AddLink(network.NodeID(random.IntN(8)), network.NodeID(random.IntN(8)), 1)
			graph.SetDown(id, random.IntN(10) == 0)
		}
		finder := pathFinder{graph: graph, want: 1 + random.IntN(8), maxHops: 2 + random.IntN(6)}
		want := slices.DeleteFunc(allLengths(graph, 0, 1, nil), func(hops int) bool { return hops > finder.maxHops })
		slices.Sort(want)
		want = want[:min(len(want), finder.want)]

		found := map[string][]network.Path{"walk": finder.shortest(0, 1, nil)}
		found["corridor"] = finder.shortestInCorridor(0, 1, nil)
		if !slices.EqualFunc(found["corridor"], found["walk"], slices.Equal) {
			t.Fatalf("the corridor holds %v, want %v", found["corridor"], found["walk"])
		}
		if len(want) > 0 && len(found["walk"]) > 0 {
			found["yen"] = finder.preferKept(finder.yen(found["walk"][0], 1), nil)
		}
		for method, paths := range found {
			var got []int
			for i, path := range paths {
				if !graph.Connects(path, 0, 1) || indexOfPath(paths, path) != i {
					t.Fatalf("%s: path %d of %v is broken or repeated", method, i, paths)
				}
				got = append(got, len(path))
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%s: lengths = %v, want %v", method, got, want)
			}
		}
	}
}

func TestAStubBehindAFullMeshDoesNotBlowUp(t *testing.T) {
	ledger := build("ab", 1)
	graph := ledger.Graph()
	mesh := []network.NodeID{0}
	for range 40 {
		added := graph.AddNode("")
		for _, other := range mesh {
			graph.AddLink(added, other, 1)
			graph.AddLink(other, added, 1)
		}
		mesh = append(mesh, added)
	}
	finder := pathFinder{graph: graph, want: 4, maxHops: 100}
	if paths := finder.shortest(0, 1, nil); len(paths) != 1 {
		t.Errorf("paths = %v, want the one link", paths)
	}
}

func TestAlternatesAvoidThePrimarysLinks(t *testing.T) {
	ledger := build("ab ac bd be cd ce df ef", 1)
	finder := pathFinder{graph: ledger.Graph(), want: 2, maxHops: 9}
	paths := finder.shortest(node('a'), node('f'), nil)
	if first, second := spell(ledger, paths[0]), spell(ledger, paths[1]); first != "abdf" || second != "acef" {
		t.Errorf("paths = %s and %s, want abdf and acef", first, second)
	}
}
