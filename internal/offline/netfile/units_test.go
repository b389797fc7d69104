package netfile

import (
	"fmt"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

// loadsOn reads traffic beside a network, and describes the first link and the loads.
func loadsOn(t *testing.T, links string) reader {
	return func(data []byte, options Options) (string, error) {
		graph, demands, err := ReadNetworkAndTraffic(saved(t, "links", links), saved(t, "traffic", string(data)), options)
		if err != nil {
			return "", err
		}
		return fmt.Sprint(graph.Link(0).Capacity, " ", demands[0].Load), nil
	}
}

func TestUnitsOfLinks(t *testing.T) {
	const gml = `node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 capacity 100 `
	networks.check(t, []example{
		{name: "column", file: "src,dst,capacity,unit\na,b,10,Gbps\nb,a,100,Mbps", want: "a|b: 0>1 10G, 1>0 100M"},
		{name: "column of bytes", file: "src,dst,capacity,unit\na,b,10,MB/s", wantError: "counts bytes"},
		{name: "column of something else", file: "src,dst,capacity,unit\na,b,1,Sales\nb,a,1,", want: "a|b: 0>1 1, 1>0 1", wantWarning: `the unit "Sales" is unknown`},
		{name: "column with a gap", file: "src,dst,capacity,unit\na,b,10,G\nb,a,10,", want: "a|b: 0>1 10G, 1>0 10", wantWarning: "some numbers have a unit and others none"},
		{name: "document", file: "unit: Mbps\nlinks: [{from: a, to: b, capacity: 10}, {from: b, to: a, capacity: 1, unit: k}]", want: "a|b: 0>1 10M, 1>0 1k"},
		{name: "FNSS in GML", file: `graph [ directed 1 capacity_unit "Mbps" delay_unit "us" ` + gml + `delay 7 ] ]`, want: "0|1: 0>1 100M 7µs"},
		{name: "FNSS in JSON", file: `{"graph": {"capacity_unit": "Gbps"}, "links": [{"source": 0, "target": 1, "capacity": 2.5}]}`, want: "0|1: 0>1 2.5G"},
		{
			name: "FNSS in GraphML", want: "a|b: 0>1 3k",
			file: `<graphml><key id="u" attr.name="capacity_unit"/><graph edgedefault="directed"><data key="u">Kbps</data>` +
				`<node id="a"/><node id="b"/><edge source="a" target="b"><data key="bw">3</data></edge></graph></graphml>`,
		},
		{name: "unknown attribute", file: `graph [ directed 1 ` + gml + `capUnit "M" ] ]`, want: "0|1: 0>1 100", wantWarning: `ignored as unknown: "capUnit"`},
		{name: "told", file: "0,2.5\n1k,0", options: Options{Unit: network.Gbps}, want: "1|2: 0>1 2.5G, 1>0 1k"},
		{name: "told, with a bare default", file: "src,dst\na,b\nb,a", options: Options{Unit: network.Mbps, DefaultCapacity: 10, BareDefault: true}, want: "a|b: 0>1 10M, 1>0 10M"},
		{name: "exact", file: "0,1.1G\n999999999999999,0", want: "1|2: 0>1 1.1G, 1>0 999.999999999999T"},
	})
}

func TestUnitsThatDiffer(t *testing.T) {
	const load = "src,dst,load\na,b,"
	loadsOn(t, "src,dst,Capacity (Mbit/s)\na,b,100\nb,a,100").check(t, []example{
		{name: "bare", file: load + "80", want: "100M 80", wantWarning: "the largest load is 80 and the largest link 100M"},
		{name: "bare and larger", file: load + "80000", want: "100M 80000", wantWarning: "the largest load is 80k"},
		{name: "told", file: load + "80", options: Options{Unit: network.Mbps}, want: "100M 8e+07"},
		{name: "bit/s", file: load + "80000000", want: "100M 8e+07"},
	})
	loadsOn(t, "src,dst,capacity\na,b,100\nb,a,100").check(t, []example{
		{name: "bare links", file: load + "80M", want: "100 8e+07", wantWarning: "the largest load is 80M and the largest link 100"},
	})
}

func TestFractionsKeepTheirProportions(t *testing.T) {
	loadsOn(t, "src,dst,capacity\na,b,2.5\nb,a,2.5").check(t, []example{
		{name: "capacities", file: "src,dst,load\na,b,2.25", want: "2.5M 2.25e+06", wantWarning: `links:2: "2.5" is no whole number of bit/s`},
		{name: "trunks", file: "src,dst,load\na,b,2.25", options: Options{WholeUnits: true}, want: "2 2.25", wantWarning: "rounded down"},
	})
	flow := func(capacity, bandwidth string) string {
		return "links: [{from: a, to: b, capacity: " + capacity + "}]\nflows: [{src: a, dst: b, priority: 1, bandwidth: " + bandwidth + "}]"
	}
	instances.check(t, []example{
		{name: "flows", file: flow("10", "0.5"), want: "f1 a>b 500k 1", wantWarning: "read as Mbit/s"},
		{name: "of a bit/s", file: flow("1000000000", "123456.7"), want: "f1 a>b 123.456k 1", wantWarning: "rounded down"},
	})
}

func TestDelays(t *testing.T) {
	table := func(heading, forth, back string) string {
		return "src;dst;capacity;" + heading + "\na;b;1;" + forth + "\nb;a;1;" + back
	}
	const want = "a|b: 0>1 1 2.5ms, 1>0 1 40µs"
	networks.check(t, []example{
		{name: "units in cells", file: table("delay", "2.5 ms", "40µs"), want: want},
		{name: "unit in brackets", file: table("Latency (ms)", "2,5", "0,04"), want: want},
		{name: "unit as suffix", file: table("delay_us", "2500", "40"), want: want},
		{name: "no unit", file: table("delay", "2.5", "0.04"), want: want, wantWarning: "read as ms"},
		{name: "no time", file: table("delay", "2.5ms", "low"), want: "a|b: 0>1 1 2.5ms, 1>0 1", wantWarning: `file:3: the delay is left out: "low" is not a time`},
		{name: "negative", file: table("delay", "", "-1ms"), want: "a|b: 0>1 1, 1>0 1", wantWarning: "not between 0 and an hour"},
	})
}

func TestDirections(t *testing.T) {
	const mixed = "a|b|c: 0>1 1, 1>2 1, 2>1 1"
	const link = "links: [{from: a, to: b, capacity: 1}]"
	networks.check(t, []example{
		{name: "Gephi's CSV", file: "Source,Target,Type,capacity\na,b,Directed,1\nb,c,Undirected,1", want: mixed},
		{name: "another type", file: "src,dst,type,capacity\na,b,fibre,1\nb,a,fibre,1", want: "a|b: 0>1 1, 1>0 1", wantWarning: `ignored as unknown: "type"`},
		{name: "column", file: "src,dst,capacity,bidirectional\na,b,1,no\nb,c,1,yes", want: mixed},
		{name: "unknown word", file: "links: [{from: a, to: b, capacity: 1, direction: up}]", want: "a|b: 0>1 1", wantWarning: `the direction "up" is ignored`},
		{name: "one link of a document", file: "links: [{from: a, to: b, capacity: 1}, {from: b, to: c, capacity: 1, directed: false}]", want: mixed},
		{
			name: "Gephi's GML", want: "a|b|c: 0>1 1, 1>2 1, 2>1 1",
			file: `graph [ directed 1 node [ id a ] node [ id b ] node [ id c ] edge [ source a target b directed 1 capacity 1 ] edge [ source b target c directed 0 capacity 1 ] ]`,
		},
		{name: "undirected", file: "undirected: true\n" + link, want: "a|b: 0>1 1, 1>0 1", wantWarning: `"undirected: true" is read as "directed: false"`},
		{name: "misspelt", file: "directd: false\n" + link, want: "a|b: 0>1 1", wantWarning: `file:1: ignored as unknown: "directd" (did you mean "directed"?)`},
		{name: "misspelt in a later link", file: "links: [{from: a, to: b, capacity: 1, x: 1},\n{from: b, to: a, capacity: 1, directd: no}]", want: "a|b: 0>1 1, 1>0 1", wantWarning: `file:2: ignored as unknown: "directd"`},
	})
}

func TestDefaultCapacityWithoutAUnit(t *testing.T) {
	const some, warning = "src,dst,capacity\na,b,40M\nb,a,", "--default-capacity has no unit"
	bare := Options{DefaultCapacity: 100, BareDefault: true}
	networks.check(t, []example{
		{name: "beside units", file: some, options: bare, want: "a|b: 0>1 40M, 1>0 100", wantWarning: warning},
		{name: "not needed", file: some + "1M", options: bare, want: "a|b: 0>1 40M, 1>0 1M"},
		{name: "in bit/s", file: some, options: Options{DefaultCapacity: 1e9, BareDefault: true}, want: "a|b: 0>1 40M, 1>0 1G"},
		{name: "beside none", file: "src,dst,capacity\na,b,40\nb,a,", options: bare, want: "a|b: 0>1 40, 1>0 100"},
	})
}

func TestUnitsOfDOTSubgraphs(t *testing.T) {
	networks.check(t, []example{
		{name: "each its own", file: "digraph { { a -> b [bw=1]; unit=G } { graph [unit=M]; b -> c [bw=100] } }", want: "a|b|c: 0>1 1G, 1>2 100M"},
		{name: "within the graph's", file: "digraph { unit=G; a -> b [bw=1]; { unit=M; b -> c [bw=100] } }", want: "a|b|c: 0>1 1G, 1>2 100M"},
	})
}
