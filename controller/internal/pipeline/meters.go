package pipeline

import (
	"math"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// flowBurst, in kbit, lets through the 64 KiB segments of a sender that offloads TCP.
const flowBurst = 600

// Bursts of best effort, in bits.
const (
	// leastBurst holds two frames.
	leastBurst = 25_000
	// ackBurst keeps room in a link's meter while the one ahead of it lets a burst through.
	ackBurst = 12_000
)

// flowMeter allows a burst of a quarter of a second, without which TCP stays far below the rate.
func flowMeter(id uint32, rate network.Bandwidth) openflow.Meter {
	kbps := kilobits(rate + network.Kbps - 1)
	return openflow.Meter{ID: id, Rate: kbps, Burst: max(flowBurst, kbps/4)}
}

func bestEffortMeter(id uint32, rate network.Bandwidth, burstBits int64) openflow.Meter {
	return openflow.Meter{ID: id, Rate: kilobits(rate), Burst: kilobits(network.Bandwidth(max(burstBits, leastBurst)))}
}

func puntMeter(id uint32, perSecond int) openflow.Meter {
	return openflow.Meter{ID: id, Rate: uint32(perSecond), Burst: uint32(perSecond), Packets: true}
}

func kilobits(rate network.Bandwidth) uint32 {
	return uint32(min(max(1, rate/network.Kbps), math.MaxUint32))
}
