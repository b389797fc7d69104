package steer

import (
	"math"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// offer reports one request a second for a minute.
func offer(m *Meter, pair routing.Pair, minute int, bandwidth network.Bandwidth, held time.Duration) {
	for second := range 60 {
		m.Requested(routing.Request{Src: pair.Src, Dst: pair.Dst, Bandwidth: bandwidth, At: time.Duration(60*minute+second) * time.Second})
		if held > 0 {
			m.Released(pair, bandwidth, held)
		}
	}
}

func TestMeterMeasuresOfferedLoad(t *testing.T) {
	pairs := []routing.Pair{{Dst: 1}, {Dst: 2}, {Dst: 3}, {Dst: 4}}
	var m Meter
	var loads []float64
	var meanRequest network.Bandwidth
	for minute := 100; minute < 110; minute++ {
		offer(&m, pairs[0], minute, network.Mbps, 10*time.Second)
		offer(&m, pairs[1], minute, 3*network.Mbps, 30*time.Second)
		offer(&m, pairs[2], minute, 2*network.Mbps, 0) // always blocked, so it borrows the mean of 25 s
		loads, meanRequest = m.read(time.Duration(minute+1)*time.Minute, pairs)
	}
	for i, want := range []float64{10e6, 90e6, 50e6, 0} {
		if math.Abs(loads[i]-want) > 0.06*want {
			t.Errorf("pair %d: load %g, want %g", i, loads[i], want)
		}
	}
	if meanRequest != 2*network.Mbps {
		t.Errorf("mean request %s, want 2M", meanRequest)
	}
}

func TestMeterWaitsForAReleaseAndForgets(t *testing.T) {
	pairs := []routing.Pair{{Dst: 1}}
	var m Meter
	offer(&m, pairs[0], 0, network.Mbps, 0)
	if loads, _ := m.read(time.Minute, pairs); loads[0] != 0 {
		t.Errorf("load %g without any holding time", loads[0])
	}
	offer(&m, pairs[0], 1, network.Mbps, time.Second)
	for minute := 2; minute < 60; minute++ {
		m.read(time.Duration(minute)*time.Minute, pairs)
	}
	if len(m.pairs) != 0 {
		t.Errorf("after an hour of silence the meter holds %d pairs", len(m.pairs))
	}
}
