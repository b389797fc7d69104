package netfile

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
)

func TestRequestsReadAlikeInEveryForm(t *testing.T) {
	want := []client.Request{{
		ID: "007", Src: "10.0.0.1", Dst: "10.0.1.0/24", Match: client.Match{Protocol: client.UDP, DstPorts: "5000-5010", DSCP: new(uint8(0))},
		Bandwidth: 2_500_000, MaxDelay: 0.015, Via: client.NamesOf("s3", "s5"), Protect: true, Duration: time.Hour, Priority: 0,
	}}
	for name, content := range map[string]string{
		"a.yaml": "flows:\n- {id: 007, src: 10.0.0.1, dst: 10.0.1.0/24, match: {protocol: udp, dst_ports: 5000-5010, dscp: 0},\n" +
			"   bandwidth: 2.5M, max_delay: 15ms, via: [s3, s5], protect: true, duration: 1h, priority: 0, note: hi}\n",
		"a.csv": "id,src,dst,protocol,dst_port,dscp,bandwidth,max_delay,via,protect,duration,priority\n007,10.0.0.1,10.0.1.0/24,udp,5000-5010,0,2.5M,15ms,s3 s5,true,1h,0\n",
		"excel.csv": "\ufeffOur flows\r\nID;Source;Destination;Protocol;Dst Port;DSCP;Bandwidth (Mbit/s);Max delay (ms);Via;Protect;Duration;Priority\r\n" +
			"007;10.0.0.1;10.0.1.0/24;UDP;5000-5010;0;2,5;15;s3 > s5;YES;3600;0\r\n",
	} {
		got, err := ParseRequests(name, []byte(content), Options{})
		if diff := cmp.Diff(want, got.Requests); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestRequestsThatAreRefused(t *testing.T) {
	const head, row = "id,src,dst,bandwidth", "\na,10.0.0.1,10.0.0.2,1M"
	for content, want := range map[string]string{
		head + ",dst_prot" + row + ",80":  `f:1: "dst_prot" (did you mean "dst_port"?) is not a field`,
		head + row + row:                  `f:3: id: "a" is on line 2 too`,
		head + ",max_delay" + row + ",15": "f:2: max_delay: needs a unit, as in 15ms",
		head + ",dst_port" + row + ",0":   "f:2: dst_port: must be from 1 to 65535",
		head + "\na,10.0.0.1,10.0.0.2,8":  "write 8M",
		head + "\n,10.0.0.1,10.0.0.2,8M":  "f:2: id: is required",
		"set: a\nflows:\n":                "found no list of flows",
		"":                                "empty",
		"# nothing yet\n":                 "holds no rows",
		",,,\n,,,\n":                      "holds no rows",
	} {
		if _, err := ParseRequests("f", []byte(content), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: want %q, got %v", content, want, err)
		}
	}
}

func TestTableWithoutFlowsWarns(t *testing.T) {
	var warnings []string
	got, err := ParseRequests("f.csv", []byte("id,src,dst,bandwidth\n"), Options{Warn: func(w string) { warnings = append(warnings, w) }})
	if err != nil || len(got.Requests) > 0 || len(warnings) != 1 || !strings.Contains(warnings[0], "no flow follows the header") {
		t.Errorf("got %v, %v and the warnings %q", got, err, warnings)
	}
}
