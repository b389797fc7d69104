package netfile

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestCollections reads every network and every set of demands of SNDlib, REPETITA and
// TopoHub. The counts must agree between the formats of one network, and with what a file says of itself.
func TestCollections(t *testing.T) {
	folder := os.Getenv("SLUICE_COLLECTIONS_DIR")
	if folder == "" {
		t.Skip("set SLUICE_COLLECTIONS_DIR to a folder with copies of SNDlib, REPETITA or TopoHub")
	}
	sndlib, files := map[string]string{}, 0
	err := filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(path) // nil for a folder
		content, extension := string(data), filepath.Ext(path)
		switch {
		case extension == ".graph":
			agree(t, path, counts(t, path), repetitaCounts(content))
		case extension == ".demands":
			graph := regexp.MustCompile(`(\.\d{4})?\.demands$`).ReplaceAllString(path, ".graph")
			if _, _, err := ReadNetworkAndTraffic(graph, path, Options{}); err != nil {
				t.Error(err)
			}
		case extension == ".json" && strings.Contains(content, `"ecmp_fwd"`):
			agree(t, path, counts(t, path), counts(t, strings.TrimSuffix(path, extension)+".gml"))
		case extension != ".py" && regexp.MustCompile(`type: network|sndlib.zib.de/network|"pre_installed_capacity"`).MatchString(content):
			name := strings.TrimSuffix(filepath.Base(path), extension)
			whole := wholeInstance(t, path)
			if sndlib[name] == "" {
				sndlib[name] = whole
			}
			agree(t, path, whole, sndlib[name])
		default:
			return err
		}
		files++
		return err
	})
	if err != nil || files == 0 {
		t.Fatalf("read %d files under %s: %v", files, folder, err)
	}
}

func agree(t *testing.T, path, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %.80s, want %.80s", path, got, want)
	}
}

// repetitaCounts tells nodes and edges by their width, and leaves out self-loops.
func repetitaCounts(content string) string {
	nodes, links := 0, 0
	for line := range strings.Lines(content) {
		switch cells := strings.Fields(line); {
		case len(cells) == 3 && cells[0] != "label":
			nodes++
		case len(cells) == 6 && cells[0] != "label" && cells[1] != cells[2]:
			links++
		}
	}
	return fmt.Sprint(nodes, links)
}

func counts(t *testing.T, path string) string {
	t.Helper()
	graph, err := ReadNetwork(path, Options{DefaultCapacity: 1})
	if err != nil {
		t.Fatal(err)
	}
	checkGraph(t, graph)
	return fmt.Sprint(graph.NumNodes(), graph.NumLinks())
}

func wholeInstance(t *testing.T, path string) string {
	t.Helper()
	in, err := ReadInstance(path, Options{})
	flows, err := describeFlows(in, err)
	if err != nil {
		t.Fatal(err)
	}
	return describe(in.Graph) + flows
}
