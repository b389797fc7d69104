package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/test/lab"
)

// TestMininetExamplesOnKernel runs one example after another against the same controller.
func TestMininetExamplesOnKernel(t *testing.T) {
	lab.NeedKernel(t)
	t.Parallel()
	b := start(t, new(lab.Topology), "")
	runner, err := os.ReadFile("testdata/example.py")
	must(t, err)
	for _, example := range []struct {
		name, result string
		times        int
	}{
		{"linuxrouter", "(12/12 received)", 1},
		{"nat", "(20/20 received)", 1},
		// Three pairs, each in a VLAN of its own.
		{"vlanhost", "(6/30 received)", 1},
		{"mobility", "(6/6 received)", 4},
	} {
		t.Run(example.name, func(t *testing.T) {
			output := b.ownMininet(t, "/usr/bin/python3 - "+example.name+" <<'END'\n"+string(runner)+"END", func() error { return nil })
			if strings.Count(output, example.result) != example.times {
				t.Errorf("want %q %d times:\n%s", example.result, example.times, output)
			}
		})
	}
}
