package api

import (
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/network"
)

const (
	ends  = `"src":"10.0.0.1","dst":"10.0.0.2"`
	least = ends + `,"bandwidth":"8M"`
	most  = `{"id":"v",` + ends + `,"bandwidth":8e6,"priority":0.0,"class":"gold","protect":true,"duration":1.5,
		"match":{"protocol":"UDP","src_port":1,"dst_port":65535,"dscp":0}}`
)

func TestDecodeRequests(t *testing.T) {
	plain := client.Request{Src: "10.0.0.1", Dst: "10.0.0.2", Bandwidth: 8e6, Priority: 1}
	full := plain
	full.ID, full.Priority, full.Class, full.Protect, full.Duration = "v", 0, "gold", true, 1500*time.Millisecond
	full.Match = client.Match{Protocol: client.UDP, SrcPort: 1, DstPort: 65535, DSCP: new(uint8(0))}
	timed := plain
	timed.Duration = 90 * time.Second
	for body, want := range map[string][]client.Request{
		most:              {full},
		"{" + least + "}": {plain},
		"{" + least + `,"id":null,"match":null,"priority":null}`: {plain},
		"{" + least + `,"duration":"1m30s"}`:                     {timed},
		`{"flows":[{` + least + "}," + most + "]}":               {plain, full},
		`{"flows":[]}`: nil,
	} {
		got, batch, err := decodeRequests([]byte(body), 2)
		if diff := cmp.Diff(want, got); err != nil || diff != "" || batch != strings.Contains(body, "flows") {
			t.Errorf("%s: batch %v, error %v (-want +got):\n%s", body, batch, err, diff)
		}
	}
}

func TestBadFieldsAreNamed(t *testing.T) {
	for body, want := range map[string]string{
		``:                                "src: is required",
		`"src":"10.0.0.1"`:                "dst: is required",
		ends:                              "bandwidth: is required",
		`"src":"h1"`:                      `src: "h1" is not an IPv4 address`,
		`"dst":7`:                         "dst: must be a string",
		`"bandwidth":8`:                   "bandwidth: a bare number counts bit/s, and 8 is too few; for Mbit/s, write 8M",
		`"bandwidth":"8MB/s"`:             "bandwidth: \"8MB/s\": B/s counts bytes",
		`"bandwidth":1e400`:               "bandwidth: \"1e400\" is above the limit",
		`"bandwidth":[]`:                  "bandwidth: must be a number of bit/s",
		ends + `,"bandwidth":0`:           "bandwidth: must be above 0",
		`"priority":1.5`:                  "priority: must be a whole number",
		`"priority":1000000001`:           "priority: must be a whole number from 0 to 1000000000",
		`"priority":"high"`:               "priority: must be a number",
		`"protect":1`:                     "protect: must be true or false",
		`"duration":0`:                    "duration: must be from 1 ms",
		`"duration":"NaN"`:                "duration: must be from 1 ms",
		`"duration":"soon"`:               "duration: must be a number of seconds",
		`"Priority":1`:                    "Priority: unknown field",
		`"prio":null`:                     "prio: unknown field",
		`"match":{"port":1}`:              "match.port: unknown field",
		`"match":{"dst_port":65536}`:      "match.dst_port: must be a whole number from 1 to 65535",
		`"match":{"dscp":64}`:             "match.dscp: must be a whole number from 0 to 63",
		`"match":"udp"`:                   "match: must be a JSON object",
		least + `,"match":{"src_port":1}`: "match.src_port: needs the protocol",
		least + `,"id":"\u001b[2J"`:       "id: ",
		`"id":"` + strings.Repeat("a", 129) + `"`: "id: has 129 bytes",
	} {
		for prefix, whole := range map[string]string{"": "{" + body + "}", "flows[1].": `{"flows":[` + most + ",{" + body + "}]}"} {
			_, _, err := decodeRequests([]byte(whole), 10)
			if !errors.As(err, new(*client.FieldError)) || !strings.HasPrefix(err.Error(), prefix+want) {
				t.Errorf("%s\nwant %s\n got %v", whole, prefix+want, err)
			}
		}
	}
}

func TestMalformedBodiesGet400(t *testing.T) {
	for _, body := range []string{``, ` `, `{`, `{"src"`, `{"flows":[`, `src=1`, "{" + least + ",}", most + most, `{"id":"a","id":"b"}`, "{\"id\":\"\xff\"}"} {
		_, _, err := decodeRequests([]byte(body), 10)
		if p, ok := errors.AsType[*problem](err); !ok || p.Status != http.StatusBadRequest {
			t.Errorf("%q: got %v", body, err)
		}
	}
}

func TestBadCapacitiesAreNamed(t *testing.T) {
	const link = `{"between":["a","b"],"capacity":"1M"}`
	for body, want := range map[string]string{
		`{}`:                                    "links: is required",
		link:                                    "between: unknown field",
		`{"links":[{"between":["a"]}]}`:         "links[0].between: needs two switches",
		`{"links":[{"between":["a","b","c"]}]}`: "links[0].between[2]: needs two switches",
		`{"links":[{"between":["a","b"]}]}`:     "links[0].capacity: is required",
		`{"links":[{"capacity":10}]}`:           "links[0].capacity: a bare number",
		`{"links":[` + link + "," + link + `]}`: "links[1]: repeats links[0]",
	} {
		if _, err := decodeCapacities([]byte(body), 10); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\nwant %s\n got %v", body, want, err)
		}
	}
}

func TestWhatTheClientWritesIsWhatTheAPIReads(t *testing.T) {
	for _, body := range []string{strings.NewReplacer("0.0,", "0,", "UDP", "udp").Replace(most), "{" + least + "}", "{" + ends + `,"bandwidth":"7bps","duration":"1h0.001s","priority":null,"match":null}`} {
		want, _, err := decodeRequests([]byte(body), 1)
		if err != nil {
			t.Fatal(err)
		}
		var read client.Request
		if err := json.Unmarshal([]byte(body), &read); err != nil || !cmp.Equal(read, want[0]) {
			t.Errorf("%s: the client read %+v, %v; the API %+v", body, read, err, want[0])
		}
		written, _ := json.Marshal(want[0])
		if got, _, err := decodeRequests(written, 1); err != nil || !cmp.Equal(got, want) {
			t.Errorf("%s: the API read %+v, %v; want %+v", written, got, err, want)
		}
	}
}

func TestAFieldNeedsOnlyItsTags(t *testing.T) {
	type sample struct {
		Tag   uint16             `json:"tag" minimum:"1" maximum:"4094"`
		Names []string           `json:"names,omitempty"`
		Rate  *network.Bandwidth `json:"rate,omitempty"`
	}
	read := func(body string) (s sample, err error) {
		err = decode([]byte(body), func(d decoder) error { return d.record(reflect.ValueOf(&s).Elem()) })
		return s, err
	}
	want := sample{7, []string{"a", "b"}, new(network.Mbps)}
	if got, err := read(`{"tag":7,"names":["a","b"],"rate":"1M"}`); err != nil || !cmp.Equal(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	for body, want := range map[string]string{
		`{"tag":null}`:      "tag: is required",
		`{"tag":4095}`:      "tag: must be a whole number from 1 to 4094, not 4095",
		`{"names":["a",1]}`: "names[1]: must be a string",
		`{"nmes":[]}`:       "nmes: unknown field; the fields are tag, names and rate",
	} {
		if _, err := read(body); err == nil || err.Error() != want {
			t.Errorf("%s\nwant %s\n got %v", body, want, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(most))
	f.Add([]byte(`{"flows":[` + most + `,null]}`))
	f.Add([]byte(`{"links":[{"between":["a","b"],"port":1,"capacity":0}]}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		requests, _, requestErr := decodeRequests(body, 4)
		_, capacityErr := decodeCapacities(body, 4)
		for _, err := range []error{requestErr, capacityErr} {
			if err != nil && !errors.As(err, new(*client.FieldError)) && !errors.As(err, new(*problem)) && !errors.Is(err, errBatchTooLarge) {
				t.Errorf("a bad body would get a 500: %v", err)
			}
		}
		for _, r := range requests {
			if requestErr == nil && validate.Request(r) != nil {
				t.Errorf("accepted %+v", r)
			}
		}
	})
}

func BenchmarkDecodeBatch(b *testing.B) {
	const size = 10_000
	flow := `{"id":"video-123",` + least + `,"priority":100,"match":{"protocol":"udp","dst_port":5001}}`
	body := []byte(`{"flows":[` + strings.Repeat(flow+",", size-1) + flow + "]}")
	for b.Loop() {
		if _, _, err := decodeRequests(body, size); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(size*b.N)/b.Elapsed().Seconds(), "requests/s")
}
