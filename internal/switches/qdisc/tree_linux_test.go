package qdisc

import (
	"encoding/base64"
	"encoding/json"
	"flag"
	"os"
	"testing"
	"time"

	"github.com/vishvananda/netlink/nl"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

var record = flag.String("record", "", "write what this kernel says of the optional qdiscs to a `file`, such as "+recordings)

// recordings come from Debian 12's kernel on amd64.
const recordings = "testdata/optional.json"

// recording is the kernel's messages about one interface.
type recording struct{ Qdiscs, Classes [][]byte }

var mininetHFSC = []string{
	"qdisc add dev DEV root handle 5:0 hfsc default 1",
	"class add dev DEV parent 5:0 classid 5:1 hfsc sc rate 10.000000Mbit ul rate 10.000000Mbit",
}

const mininetRED = "qdisc add dev DEV parent 5:1 handle 6: red limit 1000000 min 30000 max 35000 avpkt 1500 burst 20 bandwidth 10.000000mbit probability 1"

// optional holds setups whose qdiscs not every kernel has, by TCLink's parameters.
var optional = map[string]struct {
	commands []string
	want     Settings
}{
	"delay=5ms": {
		[]string{"qdisc add dev DEV root handle 10: netem delay 5ms"},
		Settings{Delay: 5 * time.Millisecond, LimitPackets: 1000},
	},
	"bw=10,delay=20ms,jitter=1ms,loss=2,max_queue_size=50": {
		append(mininetHTB(10), "qdisc add dev DEV parent 5:1 handle 10: netem delay 20ms 1ms loss 2.00000 limit 50"),
		Settings{Rate: 10e6, Delay: 20 * time.Millisecond, Loss: 0.02, LimitPackets: 50},
	},
	"bw=10,use_tbf,delay=1ms": {
		[]string{"qdisc add dev DEV root handle 5: tbf rate 10.000000Mbit burst 15000 latency 12.000000ms", "qdisc add dev DEV parent 5:1 handle 10: netem delay 1ms"},
		Settings{Rate: 10e6, Delay: time.Millisecond, LimitPackets: 1000},
	},
	"bw=10,use_hfsc":   {mininetHFSC, Settings{Rate: 10e6, LimitPackets: 1000}},
	"bw=10,enable_red": {append(mininetHTB(10), mininetRED), Settings{Rate: 10e6, LimitBytes: 1e6}},
	"bw=10,enable_red,delay=5s": {
		append(mininetHTB(10), mininetRED, "qdisc add dev DEV parent 6: handle 10: netem delay 5s"),
		Settings{Rate: 10e6, Delay: 5 * time.Second, LimitPackets: 1000},
	},
	"netem's own rate": {[]string{"qdisc add dev DEV root netem rate 40Gbit"}, Settings{Rate: 40e9, LimitPackets: 1000}},
	"fq_codel and ingress": {
		append(mininetHTB(10), "qdisc add dev DEV parent 5:1 fq_codel limit 300", "qdisc add dev DEV ingress"),
		Settings{Rate: 10e6, LimitPackets: 300},
	},
}

func readRecording(t *testing.T, path string) []byte {
	if nl.NativeEndian().Uint16([]byte{1, 0}) != 1 {
		t.Skip("the recordings are little-endian")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestOptionalQdiscsAsRecorded(t *testing.T) {
	var recorded map[string]recording
	if err := json.Unmarshal(readRecording(t, recordings), &recorded); err != nil {
		t.Fatal(err)
	}
	parse := func(messages [][]byte) (nodes []node) {
		for _, message := range messages {
			_, n := parseNode(message)
			nodes = append(nodes, n)
		}
		return nodes
	}
	for name, test := range optional {
		equal(t, name, tree{qdiscs: parse(recorded[name].Qdiscs), classes: parse(recorded[name].Classes)}.shaper(), Shaper{Settings: test.want})
	}
}

func TestOptionalQdiscsOnThisKernel(t *testing.T) {
	recorded := map[string]recording{}
	for name, test := range optional {
		t.Run(name, func(t *testing.T) {
			l := newLab(t)
			p := l.addPort()
			if err := l.try(shape(p.Name, test.commands...)); err != nil {
				t.Skip(err)
			}
			equal(t, "settings", l.shaper(p).Settings, test.want)
			recorded[name] = l.record(p)
		})
	}
	if *record == "" {
		return
	}
	data, err := json.MarshalIndent(recorded, "", " ")
	if err == nil {
		err = os.WriteFile(*record, append(data, '\n'), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func (l *lab) record(p Port) (r recording) {
	k, err := dial(netns.None())
	if err != nil {
		l.t.Fatal(err)
	}
	defer k.close()
	links, err := k.links()
	if err != nil {
		l.t.Fatal(err)
	}
	for kind, messages := range map[int]*[][]byte{unix.RTM_GETQDISC: &r.Qdiscs, unix.RTM_GETTCLASS: &r.Classes} {
		err := k.ask(kind, unix.NLM_F_DUMP, func(message []byte) {
			if index, _ := parseNode(message); index == links[p].index {
				*messages = append(*messages, message)
			}
		}, &nl.TcMsg{Ifindex: links[p].index}, nl.NewRtAttr(tcaDumpInvisible, nil))
		if err != nil {
			l.t.Fatal(err)
		}
	}
	return r
}

// The recording is of a Mininet host's port on Open vSwitch's kernel datapath.
func TestAPortOfTheKernelDatapathIsRecognised(t *testing.T) {
	message, err := base64.StdEncoding.DecodeString(string(readRecording(t, "testdata/ovs-port.base64")))
	if err != nil {
		t.Fatal(err)
	}
	port, l := parseLink(message)
	if port.Name != "s1-eth1" || !l.inKernelDatapath || !l.hasQdisc || l.peer == 0 || l.peerNamespace == thisNamespace {
		t.Errorf("%+v is %+v", port, l)
	}
}
