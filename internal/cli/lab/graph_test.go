package lab

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/network"
)

func graphOf(names []string, links ...network.Link) *network.Graph {
	graph := new(network.Graph)
	for _, name := range names {
		graph.AddNode(name)
	}
	for _, link := range links {
		graph.AddLink(link.From, link.To, link.Capacity)
	}
	return graph
}

func TestFromGraphPairsLinks(t *testing.T) {
	graph := graphOf([]string{"New York", "s1", "$(reboot)"},
		network.Link{From: 0, To: 1, Capacity: 10}, network.Link{From: 0, To: 1, Capacity: 40},
		network.Link{From: 1, To: 0, Capacity: 40}, network.Link{From: 1, To: 0, Capacity: 10},
		network.Link{From: 1, To: 2, Capacity: 8}, network.Link{From: 2, To: 1, Capacity: 5},
		network.Link{From: 2, To: 0, Capacity: 2})
	var warnings []string
	got, err := FromGraph(graph, 1e6, func(w string) { warnings = append(warnings, w) })
	if err != nil {
		t.Fatal(err)
	}
	want := []Link{
		{A: "s1", APort: 2, B: "s2", BPort: 2, Capacity: 40 * network.Mbps},
		{A: "s1", APort: 3, B: "s2", BPort: 3, Capacity: 10 * network.Mbps},
		{A: "s2", APort: 4, B: "s3", BPort: 2, Capacity: 5 * network.Mbps},
		{A: "s3", APort: 3, B: "s1", BPort: 4, Capacity: 2 * network.Mbps},
	}
	if diff := cmp.Diff(want, got.Links); diff != "" {
		t.Errorf("links (-want +got):\n%s", diff)
	}
	if len(warnings) != 2 {
		t.Errorf("want a warning on the one-way link and one on the uneven link, got %q", warnings)
	}
}

func TestSwitchNames(t *testing.T) {
	for names, want := range map[string]string{
		"N1,N2":       "N1,N2",
		"s2,s1":       "s2,s1",
		"r1,h1":       "s1,s2",
		"1,2":         "s1,s2",
		"r1,router12": "s1,s2",
		"r1,r2;ls":    "s1,s2",
	} {
		if got := strings.Join(switchNames(graphOf(strings.Split(names, ","))), ","); got != want {
			t.Errorf("%s: want %s, got %s", names, want, got)
		}
	}
}

func TestConfigKeepsTheUsersSettings(t *testing.T) {
	var topology Topology
	topology.AddLink("s1", "s2", 10*network.Mbps)
	const links = "links:\n    - between:\n        - s1\n        - s2\n      capacity: 10M\n      port: 1\n"
	for base, want := range map[string]string{
		"":                             links,
		"# nothing":                    links,
		"{default_capacity: 1M}":       "default_capacity: 1M\n" + links,
		"links: [{between: [s1, s2]}]": "links: [{between: [s1, s2]}]",
	} {
		if got, err := topology.Config([]byte(base)); err != nil || string(got) != want {
			t.Errorf("%q: want %q, got %q, %v", base, want, got, err)
		}
	}
}

func TestEveryZooNetworkMakesALabAndItsConfig(t *testing.T) {
	folder := os.Getenv("SLUICE_ZOO_DIR")
	if folder == "" {
		t.Skip("SLUICE_ZOO_DIR is not set")
	}
	files, _ := filepath.Glob(filepath.Join(folder, "*", "*.graphml"))
	if len(files) == 0 {
		t.Fatalf("no GraphML files below %s", folder)
	}
	configFile := filepath.Join(t.TempDir(), "sluice.yaml")
	for _, file := range files {
		must := func(err error) {
			t.Helper()
			if err != nil {
				t.Fatalf("%s: %v", file, err)
			}
		}
		graph, err := netfile.ReadNetwork(file, netfile.Options{DefaultCapacity: network.Gbps})
		must(err)
		topology, err := FromGraph(graph, 1, func(string) {})
		must(err)
		text, err := topology.Config(nil)
		must(err)
		must(os.WriteFile(configFile, text, 0o600))
		settings, err := config.Load(configFile, func(string) {})
		must(err)
		if 2*len(settings.Links) != graph.NumLinks() {
			t.Errorf("%s: %d cables for %d directed links", file, len(settings.Links), graph.NumLinks())
		}
	}
}

func TestDelaysReachTheController(t *testing.T) {
	graph, err := netfile.ParseNetwork("links.csv", []byte("src,dst,capacity,delay\ns1,s2,5M,2ms\ns2,s1,5M,3ms\ns1,s2,5M,9ms\ns2,s1,5M,9ms"), netfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	warnings := ""
	topology, err := FromGraph(graph, 1, func(w string) { warnings += w })
	if err != nil {
		t.Fatal(err)
	}
	text, err := topology.config(nil, true)
	if err != nil || !strings.Contains(string(text), "delay: 3ms\n      port: 2") || !strings.Contains(string(text), "delay: 9ms\n      port: 3") {
		t.Errorf("got the config\n%s(error %v), want 3ms on port 2 and 9ms on port 3", text, err)
	}
	if !strings.Contains(warnings, "get the longer one (1 of them)") {
		t.Errorf("got the warnings %q", warnings)
	}
}

func TestHostsThatALabCannotHave(t *testing.T) {
	for want, host := range map[string]netfile.Host{
		"cannot be called":      {Name: "h2;ls", Switch: "s1"},
		"is not IPv4":           {Name: "h2", Switch: "s1", IP: "10.0.0.2;ls"},
		"both have the address": {Name: "h2", Switch: "s1", IP: "10.0.0.1/8"},
	} {
		_, err := FromGraph(graphOf([]string{"s1"}), 1, func(string) {}, netfile.Host{Name: "h1", Switch: "s1"}, host)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got error %v, want %q", host, err, want)
		}
	}
}
