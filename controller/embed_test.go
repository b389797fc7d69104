package controller

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
)

// TestAnotherModuleRunsTheExample shows that embedding needs no internal package.
func TestAnotherModuleRunsTheExample(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds another module")
	}
	t.Parallel()
	const module = "github.com/sluice-sdn/sluice"
	read := func(path string) string {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	example, folder := read("example_test.go"), t.TempDir()
	for name, content := range map[string]string{
		"main.go": strings.NewReplacer("package controller_test", "package main", "func Example()", "func main()").Replace(example),
		// With Sluice's own requirements, which go mod tidy would fetch.
		"go.mod": strings.Replace(read("../go.mod"), "module "+module, "module example.com/embedder", 1) +
			"\nrequire " + module + " v0.0.0\nreplace " + module + ` => "` + root + "\"\n",
		"go.sum": read("../go.sum"),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}

	run := exec.CommandContext(t.Context(), "go", "run", ".")
	run.Dir, run.Env = folder, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	output, err := run.CombinedOutput()
	if got := strings.TrimSpace(string(output)); err != nil || !strings.Contains(example, "// Output: "+got+"\n") {
		t.Errorf("%v: %s", err, got)
	}
}

func TestUnknownIDsAndBadInputAreErrors(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		ctx := r.Context()
		r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		request := func(spoil func(*client.Request)) error {
			bad := r.udp("bad", "h1", "h4", 2, mega, 1)
			spoil(&bad)
			return errorOf(r.Request(ctx, []client.Request{bad}, false))
		}
		for name, err := range map[string]error{
			"an unknown flow":         errorOf(r.Flow(ctx, "nobody")),
			"a release of none":       r.Release(ctx, ""),
			"trees of no switch":      errorOf(r.RouteTrees(ctx, "s9", "s1", "")),
			"trees of no host":        errorOf(r.RouteTrees(ctx, "s1", "10.9.9.9", "")),
			"trees of no class":       errorOf(r.RouteTrees(ctx, "s1", "s4", "gold")),
			"an empty request":        request(func(bad *client.Request) { *bad = client.Request{} }),
			"no address":              request(func(bad *client.Request) { bad.Src = "h1" }),
			"a flow to itself":        request(func(bad *client.Request) { bad.Dst = bad.Src }),
			"a negative bandwidth":    request(func(bad *client.Request) { bad.Bandwidth = -1 }),
			"a negative priority":     request(func(bad *client.Request) { bad.Priority = -1 }),
			"the largest priority":    request(func(bad *client.Request) { bad.Priority = math.MaxInt64 }),
			"a negative duration":     request(func(bad *client.Request) { bad.Duration = -time.Second }),
			"an unknown protocol":     request(func(bad *client.Request) { bad.Match.Protocol = "smoke" }),
			"a capacity of no switch": r.SetCapacities(ctx, []client.Capacity{{Capacity: mega}}),
			"a negative capacity":     r.SetCapacities(ctx, []client.Capacity{{Between: [2]string{"s1", "s2"}, Capacity: -1}}),
		} {
			if err == nil {
				r.Errorf("%s gave no error", name)
			}
		}
		r.must(errors.Join(
			errorOf(r.Request(ctx, nil, false)), errorOf(r.Request(ctx, nil, true)), r.SetCapacities(ctx, nil), errorOf(r.LearntPairs(ctx, -1)),
			errorOf(r.FindFlows(ctx, client.FlowQuery{Offset: -1, Limit: -1, Link: "nowhere"})),
			errorOf(r.FindFlows(ctx, client.FlowQuery{Offset: math.MaxInt, Limit: math.MaxInt})),
		))
		r.expect("f", client.Active)
	})
}

func errorOf[T any](_ T, err error) error { return err }

// A program can set what no config file would pass.
func TestBadConfigIsAnError(t *testing.T) {
	for key, spoil := range map[string]func(*Config){
		"DefaultConfig":              func(c *Config) { *c = Config{DefaultCapacity: mega} },
		"default_capacity":           func(c *Config) { c.DefaultCapacity = -1 },
		"links":                      func(c *Config) { c.Links = []client.Capacity{{Between: [2]string{"s1", "s2"}, Capacity: -1}} },
		"policies":                   func(c *Config) { c.Policies = []config.Policy{{Name: "free"}} },
		"admission.solver":           func(c *Config) { c.Admission.Solver = "oracle" },
		"admission.budget":           func(c *Config) { c.Admission.Budget = 0 },
		"switches.audit_interval":    func(c *Config) { c.Switches.AuditInterval = -1 },
		"limits.packet_ins_per_port": func(c *Config) { c.Limits.PacketInsPerPort = -1 },
		"nonesuch":                   func(c *Config) { c.Routing.Router = "nonesuch" },
	} {
		onRig(t, "s1-s2", nil, func(r *rig) {
			bad := r.settings
			spoil(&bad)
			ctx, cancel := context.WithTimeout(r.Context(), time.Second)
			defer cancel()
			standby := New(Options{})
			for _, err := range []error{r.Reload(ctx, bad), standby.Reload(ctx, bad), New(Options{Config: bad}).Run(ctx)} {
				if err == nil || !strings.Contains(err.Error(), key) {
					r.Errorf("want an error about %s, got %v", key, err)
				}
			}
			r.must(r.obeys(r.admit(r.udp("f", "h1", "h2", 1, mega, 1))))
		})
	}
}

func TestControllerThatDoesNotRunIsNoLeader(t *testing.T) {
	if err := errorOf(New(Options{}).Status(t.Context())); !errors.Is(err, client.ErrNotLeader) {
		t.Errorf("got %v", err)
	}
}
