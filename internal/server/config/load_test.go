package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustParse(t *testing.T, content string) Config {
	t.Helper()
	c, err := parse("c.yaml", content)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestEveryKeyReachesItsField(t *testing.T) {
	got, err := Load("testdata/full.yaml", nil)
	if err != nil {
		t.Fatal(err)
	}
	want := Config{
		DefaultCapacity: 10 * network.Mbps,
		HostCapacity:    20 * network.Mbps,
		BestEffortFloor: 100 * network.Kbps,
		Links: []client.Capacity{
			{Between: [2]string{"s1", "s2"}, Capacity: 100 * network.Mbps},
			{Between: [2]string{"s1", "0x0a"}, Port: 3, Capacity: 2500 * network.Mbps},
			{Between: [2]string{"s2", "s3"}, Delay: 0.005},
			{Switch: "s1", Port: 1, Capacity: network.Gbps},
		},
		Classes: []Class{{"default", 0.3}, {"gold", 0.7}},
		Policies: []Policy{
			{Name: "voice", Match: client.Match{Protocol: client.UDP, DstPort: 5060}, Bandwidth: network.Mbps, Priority: 1000, IdleTimeout: 30 * time.Second},
			{Name: "télé", Match: client.Match{Protocol: client.TCP, SrcPort: 80, DSCP: new(uint8(0))}, Bandwidth: 5000, Priority: 1, Class: "gold", Protect: true, IdleTimeout: time.Minute},
		},
		Admission: Admission{Solver: "ga", Budget: 50 * time.Millisecond, Strict: true, MaxHops: 8, MoveCost: 0.5, WaitAsBestEffort: true, ProtectFrom: 500},
		Routing: Routing{Router: "lri", FinalRefusal: true, Goal: "nb", Options: routing.Options{
			Seed: 7, MaxHops: 8, Paths: 5, Attempts: 2, Reservation: routing.NoReservation, Trees: 9, ShortTrees: true,
			RewardRate: 0.1, PenaltyRate: 0.01, Horizon: 1000, CriticalPaths: 3, ProtectedPairs: 4,
		}},
		Background: Background{Interval: time.Minute, Budget: 2 * time.Second, Delay: true, MinDelayGain: 0.1},
		Switches:   Switches{ProbeInterval: 2 * time.Second, AuditInterval: 3 * time.Second, RestartGrace: 4 * time.Second},
		Limits:     Limits{BodyBytes: 1000000, Batch: 2, Flows: 3, Hosts: 4, SwitchConnections: 5, HTTPConnections: 6, PacketInsPerPort: 7},
		Server: Server{
			Data:     "testdata/state",
			Log:      Log{"debug", "json"},
			OpenFlow: OpenFlow{Listen: []string{":6653", "[::1]:0"}},
			HTTP: HTTP{
				Listen: "0.0.0.0:80", AllowUnauthenticated: true, AllowedHosts: []string{"sluice.example.net"},
				Tokens: Tokens{ReadOnly: []string{"example-reader"}, ReadWrite: []string{"example-writer-1", "example-writer-2"}},
			},
			Etcd: Etcd{Endpoints: []string{"127.0.0.1:2379"}, Prefix: "/lab", Advertise: "http://a.example.net", KeepHistory: true},
		},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestEmptyFilesAndSectionsGiveTheDefaults(t *testing.T) {
	for _, content := range []string{"", "# nothing\n", "---\n", "{}\n---\n", "links:\npolicies:\nadmission:\nrouting:\nhttp:\n"} {
		if diff := cmp.Diff(Default(), mustParse(t, content)); diff != "" {
			t.Errorf("%q (-want +got):\n%s", content, diff)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "policies:\n  - {name: télé, match: {protocol: udp}, bandwidth: 1M, priority: 10}\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{
		"BOM":          "\ufeff" + clean,
		"CRLF":         strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":       utf16,
		"Windows-1252": strings.ReplaceAll(clean, "é", "\xe9"),
		"JSON":         `{"policies": [{"name": "télé", "match": {"protocol": "UDP"}, "bandwidth": 1e6, "priority": 10}]}`,
		"not octal":    strings.Replace(clean, "10", "010", 1),
	} {
		got, err := Load(write(t, t.TempDir(), "c.yaml", content), nil)
		if diff := cmp.Diff(mustParse(t, clean), got); err != nil || diff != "" {
			t.Errorf("%s: error %v (-want +got):\n%s", name, err, diff)
		}
	}
}

func TestAClassMayBeSpeltInEitherUnicodeForm(t *testing.T) {
	c := mustParse(t, "classes: [{name: e\u0301, share: 1}]\npolicies: [{name: a, match: {}, bandwidth: 1M, class: \u00e9}]")
	if c.Policies[0].Class != c.Classes[1].Name {
		t.Errorf("%+q is not %+q", c.Policies[0].Class, c.Classes[1].Name)
	}
}

func TestAnchorsAndMerges(t *testing.T) {
	got := mustParse(t, `policies:
  - &voice {name: a, match: {dscp: 46}, bandwidth: 1M, priority: 9}
  - {<<: *voice, name: b, match: {dscp: 34}}
  - &self {<<: [*self, *voice], name: c, match: {dscp: 0}, priority: 2}`).Policies
	if len(got) != 3 || got[1].Name != "b" || got[1].Priority != 9 || *got[1].Match.DSCP != 34 || got[2].Priority != 2 || got[2].Bandwidth != network.Mbps {
		t.Errorf("got %+v", got)
	}
}

func TestErrorsNameFileLineAndField(t *testing.T) {
	const policy = "policies:\n- {name: a, match: {protocol: udp}, bandwidth: 1M}\n"
	for content, want := range map[string]string{
		"\ndefault_capacty: 1M":       `:2: default_capacty: unknown key; did you mean "default_capacity"?`,
		"Default-Capacity: 1M":        `did you mean "default_capacity"?`,
		"log:\n  colour: red":         ":2: log.colour: unknown key; the keys here are format, level",
		"\"a\\nb\": 1":                `:1: a\nb: unknown key`,
		"default_capacity: 10":        ":1: default_capacity: a bare number counts bit/s, and 10 is too few; for Mbit/s, write 10M",
		"default_capacity: '2.5'":     "write 2.5M",
		"default_capacity: 0":         "must be above 0",
		"default_capacity: -1M":       "negative",
		"default_capacity:":           ":1: default_capacity: needs a value",
		"default_capacity: [1M]":      "expected a single value",
		"data: a\ndata: b":            ":2: data: already set on line 1",
		"data:\u00a0a\nlog: {}":       "line 1 has a no-break space",
		"- a":                         `:1: expected "key: value" entries`,
		"links: {a: b}":               ":1: links: expected a list",
		"log:\n\tlevel: info":         "line 2 is indented with a tab",
		"data: a\n---\ndata: b":       ":2: a second YAML document",
		"admission: {budget: 100}":    `:1: admission.budget: "100" is not a duration`,
		"admission: {budget: -1s}":    "must be from 1ms to 30s",
		"admission: {strict: 2}":      "admission.strict: must be true or false",
		"admission: {waiting: stay}":  "choose from drop, best_effort",
		"admission: {move_cost: nan}": "admission.move_cost: must be a number",
		"limits: {flows: 1.5}":        "limits.flows: must be a whole number",
		"routing:\n  paths: 1000":     ":2: routing.paths: the number of paths must be from 1 to",
		"routing: {router: ospf}":     "routing.router: unknown value",
		"http: {listen: 8653}":        `http.listen: "8653" is not HOST:PORT`,
		"http: {tokens: {}}":          "http.tokens: names no token",
		"etcd: {advertise: a}":        "etcd.advertise:",

		"routing:\n  router: spf\n  goal: sys":                                         ":3: routing.goal: sys steers learning automata",
		"background: {interval: 0, delay: true}":                                       "background.delay: needs the background pass",
		"links:\n- {between: [a], capacity: 1M}":                                       ":2: links[0].between: needs two switches",
		"links:\n- {between: [a, a], capacity: 1M}":                                    `links[0].between: names "a" twice`,
		"links:\n- {between: [a, b], delay: 5}":                                        "links[0].delay: \"5\" is not a duration",
		"links:\n- {switch: a, capacity: 1M}":                                          "links[0].port: is required with switch",
		"links:\n- {switch: a, between: [a, b], port: 1, capacity: 1M}":                "links[0].switch: cannot go with between",
		"links:\n- between: [a, b]":                                                    ":2: links[0].capacity: is required",
		"classes:\n- {name: a, share: .6}\n- {name: b, share: .5}":                     ":3: classes[1].share: brings the shares to 1.1",
		"classes:\n- {name: a, share: .1}\n- {name: a, share: .1}":                     ":3: classes[1].name: repeats the entry on line 2",
		policy + "- {name: a, match: {}, bandwidth: 1M}":                               ":3: policies[1].name: repeats the entry on line 2",
		policy + "- {name: b, match: {protocol: udp}, bandwidth: 1M}":                  ":3: policies[1].match: repeats the entry on line 2",
		policy + "- {name: b, match: {dst_port: 1}, bandwidth: 1M}":                    ":3: policies[1].match.dst_port: needs the protocol",
		policy + "- {name: b, match: {dscp: 64}, bandwidth: 1M}":                       "policies[1].match.dscp: must be a whole number from 0 to 63",
		policy + "- {name: b, match: {}, bandwidth: 1M, class: x}":                     `policies[1].class: "x" is not among the classes`,
		"openflow: {tls: {cert: a, key: b}}":                                           "openflow.tls.client_ca: is required",
		"http:\n  tls: {cert: missing, key: missing}":                                  ":2: http.tls: certificate missing",
		"http: {tokens: {read_only: short}}":                                           "http.tokens.read_only: a token needs at least 8",
		"http: {tokens: {read_only: same-token, read_write: same-token}}":              "both read-only and read-write",
		"links:\n- {between: [a, b], capacity: 1M}\n- {between: [b, a], capacity: 2M}": ":3: links[1].between: repeats the entry on line 2",
	} {
		_, err := parse("c.yaml", content)
		if err == nil || !strings.HasPrefix(err.Error(), "c.yaml:") || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q\nwant one line with: %s\n got: %v", content, want, err)
		}
	}
}

func TestAllProblemsAreReportedUpToALimit(t *testing.T) {
	_, err := parse("c.yaml", "links:\n"+strings.Repeat("- {capacity: 5}\n", 1000))
	if err == nil || strings.Count(err.Error(), "c.yaml:") != maxProblems {
		t.Errorf("want %d problems, got %v", maxProblems, err)
	}
}

func TestTokenFiles(t *testing.T) {
	dir := t.TempDir()
	path := write(t, dir, "c.yaml", "http: {tokens: {read_write_file: tokens}}")
	write(t, dir, "tokens", "\ufeff# operators\r\nfirst-token\r\n\r\n second-token \r\n")
	c, err := Load(path, nil)
	if diff := cmp.Diff([]string{"first-token", "second-token"}, c.Server.HTTP.Tokens.ReadWrite); err != nil || diff != "" {
		t.Errorf("error %v (-want +got):\n%s", err, diff)
	}
	for content, want := range map[string]string{"": "holds no token", "\nsecret with spaces": "tokens:2: a token must"} {
		write(t, dir, "tokens", content)
		if _, err := Load(path, nil); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: want %q, without the token; got %v", content, want, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	full, err := os.ReadFile("testdata/full.yaml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(full))
	f.Add("&a {<<: *a, links: [*a], ? [x] : y}")
	f.Fuzz(func(t *testing.T, content string) {
		if strings.Contains(content, "_file") || strings.Contains(content, "tls") {
			t.Skip("would open files")
		}
		c, err := parse("c.yaml", content)
		if err != nil && !strings.HasPrefix(err.Error(), "c.yaml:") {
			t.Errorf("the error names no file: %v", err)
		}
		if err == nil && c.Classes[0].Name != DefaultClass {
			t.Errorf("the first class is %q", c.Classes[0].Name)
		}
	})
}
