package pipeline

import (
	"math"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// Bursts, in kbit.
const (
	// minBurst lets through the 64 KiB segments of a sender that offloads TCP.
	minBurst  = 600
	twoFrames = 25
)

// flowMeter allows a burst of a quarter of a second, without which TCP stays far below the rate.
func flowMeter(id uint32, rate network.Bandwidth) openflow.Meter {
	kbps := kilobits(rate + network.Kbps - 1)
	return openflow.Meter{ID: id, Rate: kbps, Burst: max(minBurst, kbps/4)}
}

// bestEffortMeter allows a short burst only, since the reserved flows would queue behind it.
func bestEffortMeter(id uint32, rate network.Bandwidth, restless bool) openflow.Meter {
	kbps := kilobits(rate)
	burst := max(kbps/10, min(kbps, minBurst))
	if restless {
		burst = kbps / 100
	}
	return openflow.Meter{ID: id, Rate: kbps, Burst: max(burst, twoFrames)}
}

func puntMeter(id uint32, perSecond int) openflow.Meter {
	return openflow.Meter{ID: id, Rate: uint32(perSecond), Burst: uint32(perSecond), Packets: true}
}

func kilobits(rate network.Bandwidth) uint32 {
	return uint32(min(max(1, rate/network.Kbps), math.MaxUint32))
}
