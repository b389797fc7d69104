package controller

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/learning"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

var recordFormat = flag.String("format.record", "", "write a store of the present format to this new file in testdata")

func formatSettings(r *rig) {
	r.settings.Classes = []config.Class{{Name: config.DefaultClass, Share: 0.9}, {Name: "gold", Share: 0.1}}
	r.settings.Policies = []config.Policy{{Name: "voice", Match: client.Match{Protocol: client.UDP, DstPort: 5060}, Bandwidth: mega / 10, Priority: 7, IdleTimeout: time.Hour}}
}

// fillStore leaves a record of every kind, with every field in use.
func fillStore(r *rig) {
	r.must(r.SetCapacities(r.Context(), []client.Capacity{{Between: [2]string{"s1", "s2"}, Port: 2, Capacity: 12 * mega}}))
	r.fill()
	r.admit(r.udp("high", "h1", "h4", 3, 8*mega, 100))
	safe, dscp := r.udp("safe", "h4", "h1", 4, mega, 5), uint8(0)
	safe.Protect, safe.Class, safe.Duration, safe.Match.DSCP, safe.Match.SrcPort = true, "gold", time.Hour, &dscp, 40000
	r.admit(safe)
	r.hosts["h2"].SendARP(r.hosts["h3"].IP)
	r.wait(time.Second)
	r.hosts["h2"].Send(r.hosts["h2"].UDP(r.hosts["h3"], 1, 5060))
	r.wait(2 * learning.SaveInterval)
}

// TestStoresOfEveryReleaseOpen holds the promise that what users stored opens
// whole. The files in testdata never change; a new format adds one.
func TestStoresOfEveryReleaseOpen(t *testing.T) {
	if *recordFormat != "" {
		onRig(t, diamond, formatSettings, func(r *rig) {
			fillStore(r)
			r.must(store.SaveBackup(filepath.Join("testdata", *recordFormat), r.memory.Records()))
		})
	}
	files, _ := filepath.Glob("testdata/format-*.backup")
	if len(files) == 0 {
		t.Fatal("no stores")
	}
	for _, file := range files {
		onRig(t, diamond, func(r *rig) {
			formatSettings(r)
			content, err := os.ReadFile(file)
			r.must(err)
			records, err := store.ReadBackup(bytes.NewReader(content))
			r.must(err)
			term, err := r.memory.Lead(r.Context())
			r.must(err)
			r.must(term.Write(r.Context(), records))
		}, checkFilledStore)
	}
}

func checkFilledStore(r *rig) {
	var got []string
	for _, f := range r.allFlows() {
		r.must(r.obeys(f))
		got = append(got, fmt.Sprintf("%s %s %v %v %s %d class=%s policy=%s expires=%v", f.ID, f.State, f.Path, f.Backup, f.Bandwidth, f.Priority, f.Class, f.Policy, !f.ExpiresAt.IsZero()))
	}
	topology := r.topology()
	learnt, err := r.LearntPairs(r.Context(), 10)
	r.must(err)
	got = append(got, fmt.Sprint(topology.Links[0].Capacity, " from ", topology.Links[0].CapacitySource), fmt.Sprint(len(topology.Hosts), " hosts, ", len(learnt), " learners"))
	want := []string{
		"high active [s1 s3 s4] [] 8M 100 class= policy= expires=false",
		"low waiting [] [] 8M 1 class= policy= expires=false",
		"mid active [s1 s2 s4] [] 8M 10 class= policy= expires=false",
		"safe active [s4 s3 s1] [s4 s2 s1] 1M 5 class=gold policy= expires=true",
		"voice:10.0.0.2-10.0.0.4 active [s2 s4 s3] [] 100k 7 class= policy=voice expires=false",
		"12M from api",
		"4 hosts, 3 learners",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		r.Error(diff)
	}
}
