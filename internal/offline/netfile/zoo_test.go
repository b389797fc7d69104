package netfile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/network"
)

// TestTopologyZoo reads every network of the Internet Topology Zoo in both of its formats.
func TestTopologyZoo(t *testing.T) {
	folder := os.Getenv("SLUICE_ZOO_DIR")
	if folder == "" {
		t.Skip("set SLUICE_ZOO_DIR to a folder with the Zoo's graphml and gml folders")
	}
	paths, _ := filepath.Glob(filepath.Join(folder, "graphml", "*.graphml"))
	if len(paths) == 0 {
		t.Fatalf("no GraphML files under %s", folder)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".graphml")
		if diff := cmp.Diff(zooContent(t, path), zooContent(t, filepath.Join(folder, "gml", name+".gml"))); diff != "" {
			t.Errorf("%s differs (-GraphML +GML):\n%s", name, diff)
		}
	}
}

// zooContent lists nodes in order and links sorted, since the formats order their edges differently.
func zooContent(t *testing.T, path string) []string {
	t.Helper()
	graph, err := ReadNetwork(path, Options{DefaultCapacity: 1})
	if err != nil {
		t.Fatal(err)
	}
	checkGraph(t, graph)
	var nodes, links []string
	for node := range network.NodeID(graph.NumNodes()) {
		nodes = append(nodes, graph.Name(node))
	}
	for id := range network.LinkID(graph.NumLinks()) {
		links = append(links, fmt.Sprint(graph.Link(id)))
	}
	slices.Sort(links)
	return append(nodes, links...)
}
