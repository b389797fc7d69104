package admission

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
	"github.com/sluice-sdn/sluice/routing"
)

var rewrite = flag.Bool("rewrite", false, "write the output of the scripts into them, for review")

// TestScripts runs the scenarios in testdata. A line is a command, and the indented lines below it are its output.
func TestScripts(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txt")
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			want, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			s := newScene(t)
			var got strings.Builder
			for line := range strings.Lines(string(want)) {
				if strings.HasPrefix(line, "  ") {
					continue
				}
				got.WriteString(line)
				if words := strings.Fields(line); len(words) > 0 && words[0] != "#" {
					for _, out := range s.run(words[0], words[1:]) {
						got.WriteString("  " + out + "\n")
					}
				}
			}
			if *rewrite {
				want = []byte(got.String())
				err = os.WriteFile(file, want, 0o600)
			}
			if err != nil {
				t.Fatal(err)
			}
			if got.String() != string(want) {
				t.Errorf("got:\n%s\nwant:\n%s", &got, want)
			}
		})
	}
}

type scene struct {
	t *testing.T
	*Core
	nodes map[string]network.NodeID
	// held is a snapshot that was solved but not applied.
	held *Snapshot
}

func newScene(t *testing.T) *scene {
	ledger := network.NewLedger(&network.Graph{})
	return &scene{t: t, nodes: map[string]network.NodeID{}, Core: New(ledger, testOptions(ledger, "spf"))}
}

func testOptions(ledger *network.Ledger, name string) Options {
	router, _ := routing.New(name, ledger, routing.Options{})
	return Options{Router: router, RouterName: name, Reverse: func(id network.LinkID) network.LinkID { return id ^ 1 }}
}

func (s *scene) run(command string, args []string) []string {
	switch command {
	case "cables": // capacity a-b…
		for _, cable := range args[1:] {
			a, b := s.ends(cable, "-")
			s.OpenLinks([]network.LinkID{s.graph.AddLink(a, b, s.bandwidth(args[0])), s.graph.AddLink(b, a, s.bandwidth(args[0]))})
		}
	case "hosts": // capacity host-switch…
		for _, cable := range args[1:] {
			host, at, _ := strings.Cut(cable, "-")
			s.nodes[host] = s.graph.AddLeaf(host, s.node(at), s.bandwidth(args[0]))
		}
	case "delay": // milliseconds a-b…
		var links []network.LinkID
		for _, cable := range args[1:] {
			links = append(links, s.cable(cable)...)
		}
		for _, id := range links {
			s.graph.SetDelay(id, time.Duration(s.bandwidth(args[0]))*time.Millisecond)
		}
		return s.print(s.Resize(links), s.settle(), s.Resume())
	case "incremental": // as under load, when the solver is not asked for a second opinion
		s.options.Incremental, s.calmAt = true, time.Hour
	case "amend":
		return s.amended(s.Amend(s.requests(args)[0]))
	case "preview-amend":
		return s.amended(s.PreviewAmend(s.requests(args)[0]))
	case "relocate":
		return s.print(s.RelocateLegs(0, args[0], s.requests(args)[0].Legs()), s.settle(), s.Resume())
	case "protect":
		return s.print(s.SetProtection(args[0], ProtectionPreferred))
	case "unprotect":
		return s.print(s.SetProtection(args[0], Unprotected))
	case "shorten":
		return s.print(s.Shorten())
	case "strict":
		s.options.Strict = true
	case "final-refusal":
		s.options.FinalRefusal = true
	case "max-hops":
		s.options.MaxHops = int(s.bandwidth(args[0]))
	case "move-cost":
		s.options.MoveCost = float64(s.bandwidth(args[0]))
	case "request":
		return s.print(s.Submit(0, s.requests(args)), s.settle())
	case "submit":
		return s.print(s.Submit(0, s.requests(args)))
	case "solve":
		s.held = s.solve(s.Snapshot())
	case "apply":
		return s.print(s.Apply(s.held))
	case "preview":
		return s.print(s.Apply(s.solve(s.Preview(s.requests(args)))))
	case "review":
		return s.print(s.Apply(s.solve(s.Review())))
	case "release":
		s.Release(args[0])
		return s.print(s.Resume())
	case "fail":
		return s.print(s.FailLinks(0, s.cable(args[0])), s.settle())
	case "drain":
		return s.print(s.DrainLinks(0, s.cable(args[0])))
	case "open":
		s.OpenLinks(s.cable(args[0]))
		return s.print(s.Resume(), s.Protect())
	case "resize":
		for _, id := range s.cable(args[0]) {
			s.graph.SetCapacity(id, s.bandwidth(args[1]))
		}
		return s.print(s.Resize(s.cable(args[0])), s.settle(), s.Resume())
	case "spare":
		return []string{s.Spare(s.cable(args[0])[0]).String()}
	default:
		s.t.Fatalf("unknown command %q", command)
	}
	return nil
}

func (s *scene) solve(snapshot *Snapshot) *Snapshot {
	if _, err := snapshot.Solve(s.t.Context(), pfar.Options{Steps: 2}); err != nil {
		s.t.Fatal(err)
	}
	return snapshot
}

func (s *scene) settle() (changes []Change) {
	for s.Undecided() {
		changes = append(changes, s.Apply(s.solve(s.Snapshot()))...)
	}
	return changes
}

// requests reads "id a>b bandwidth priority", separated by commas. After that may come
// "protected", "and c>d bandwidth" for a further leg, "then c>d bandwidth" for one that
// continues the last under its constraints, and the last leg's constraints:
// "within milliseconds", "via node", "avoid node" or "avoid a-b".
func (s *scene) requests(args []string) (requests []Request) {
	for text := range strings.SplitSeq(strings.Join(args, " "), ",") {
		words := strings.Fields(text)
		r := Request{ID: words[0], Priority: int64(s.bandwidth(words[3]))}
		legs := []Leg{s.leg(words[1], words[2])}
		for words = words[4:]; len(words) > 0; words = words[1:] {
			switch words[0] {
			case "protected":
				r.Protection = ProtectionRequired
			case "and":
				legs, words = append(legs, s.leg(words[1], words[2])), words[2:]
			case "then":
				next := s.leg(words[1], words[2])
				next.Constraints, next.Continues = legs[len(legs)-1].Constraints, true
				legs, words = append(legs, next), words[2:]
			default:
				s.constrain(legs[len(legs)-1].Constraints, words[0], words[1])
				words = words[1:]
			}
		}
		requests = append(requests, r.WithLegs(legs...))
	}
	return requests
}

func (s *scene) leg(ends, bandwidth string) Leg {
	src, dst := s.ends(ends, ">")
	return Leg{Src: src, Dst: dst, Bandwidth: s.bandwidth(bandwidth), Constraints: &network.Constraints{}}
}

func (s *scene) constrain(c *network.Constraints, kind, value string) {
	switch {
	case kind == "within":
		c.MaxDelay = time.Duration(s.bandwidth(value)) * time.Millisecond
	case kind == "via":
		c.Via = append(c.Via, s.node(value))
	case kind == "avoid" && strings.Contains(value, "-"):
		c.AvoidLinks = append(c.AvoidLinks, s.cable(value)...)
	case kind == "avoid":
		c.AvoidNodes = append(c.AvoidNodes, s.node(value))
	default:
		s.t.Fatalf("unknown constraint %q", kind)
	}
}

func (s *scene) amended(changes []Change, err error) []string {
	var blocked *BlockedError
	switch {
	case errors.As(err, &blocked):
		return []string{"unchanged: " + s.explain(blocked.Obstacle)}
	case err != nil:
		return []string{err.Error()}
	}
	return s.print(changes, s.Resume())
}

func (s *scene) bandwidth(text string) network.Bandwidth {
	n, err := strconv.Atoi(text)
	if err != nil {
		s.t.Fatal(err)
	}
	return network.Bandwidth(n)
}

func (s *scene) node(name string) network.NodeID {
	id, known := s.nodes[name]
	if !known {
		id = s.graph.AddNode(name)
		s.nodes[name] = id
	}
	return id
}

func (s *scene) ends(text, separator string) (network.NodeID, network.NodeID) {
	a, b, _ := strings.Cut(text, separator)
	return s.node(a), s.node(b)
}

func (s *scene) cable(text string) []network.LinkID {
	a, b := s.ends(text, "-")
	leaf, isLeaf := s.graph.Leaf(a)
	if isLeaf {
		return []network.LinkID{leaf.ToSwitch, leaf.FromSwitch}
	}
	out := s.graph.Out(a)
	id := out[slices.IndexFunc(out, func(id network.LinkID) bool { return s.graph.Link(id).To == b })]
	return []network.LinkID{id, id ^ 1}
}

func (s *scene) name(path ...network.LinkID) string {
	if len(path) == 0 {
		return "locally"
	}
	return strings.Join(s.graph.Names(s.graph.Link(path[0]).From, path), "")
}

func (s *scene) print(changes ...[]Change) (lines []string) {
	for _, change := range slices.Concat(changes...) {
		line := change.ID + " " + change.Kind.String()
		for i, route := range change.Route.Legs() {
			if i > 0 {
				line += " and"
			}
			line += " " + s.name(route.Path...)
			if route.Backup != nil {
				line += ", backup " + s.name(route.Backup...)
			}
		}
		if change.By != "" {
			line += ", by " + change.By + " on " + s.name(change.Link)
		}
		if change.Kind == Blocked {
			line += ": " + s.explain(change.Obstacle)
		}
		lines = append(lines, line)
	}
	return lines
}

func (s *scene) explain(obstacle Obstacle) string {
	text := obstacle.Cause.String()
	if obstacle.Leg > 0 {
		text += fmt.Sprint(" for leg ", obstacle.Leg)
	}
	if obstacle.Delay > 0 {
		text += fmt.Sprint(" at ", obstacle.Delay)
	}
	for _, full := range obstacle.Full {
		text += fmt.Sprintf(" %s%v", s.name(full.Link), full.Holders)
		if full.Backups > 0 {
			text += fmt.Sprint("+backups:", full.Backups)
		}
		if full.Own > 0 {
			text += fmt.Sprint("+own:", full.Own)
		}
	}
	return text
}
