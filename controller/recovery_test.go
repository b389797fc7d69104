package controller

import (
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

// The switches lead best effort round a cut that the store never heard of. The
// next controller expects the trees of before the cut, and a mix of the two loops.
func TestRestartOnTreesThatWereNotStored(t *testing.T) {
	for first := range 6 {
		t.Run(fmt.Sprint("s", first+1, " returns first"), func(t *testing.T) {
			onRig(t, "s1-s2 s2-s3 s3-s4 s4-s5 s5-s6 s6-s1", nil, func(r *rig) { restartsOnOtherTrees(r, first) })
		})
	}
}

func restartsOnOtherTrees(r *rig, first int) {
	hosts, switches := r.net.Hosts(), r.net.Switches()
	for i, to := range hosts {
		r.unreserved(hosts[(i+1)%len(hosts)].Name, to.Name, openflow.ProtoUDP)
	}
	r.memory.FailWrites(errors.New("the disk is full"))
	r.cables["s1-s2"].Cut()
	r.wait(time.Second)
	r.crash()
	r.cables["s1-s2"].Restore()

	var fault atomic.Value
	r.net.OnChange(func(*emulate.Switch, openflow.Message) {
		if err := checkBestEffort(hosts); err != nil {
			fault.CompareAndSwap(nil, err.Error())
		}
	})
	for i := range switches {
		r.connect(switches[(first+i)%len(switches)])
		r.wait(time.Second)
	}
	r.wait(3 * time.Second)
	if fault.Load() != nil {
		r.Error(fault.Load())
	}

	if trace := r.unreserved("h1", "h2", openflow.ProtoUDP); len(trace.Links) != 1 {
		r.Errorf("best effort still goes round the cut: %v", trace)
	}
	hosts[1].Tap()
	hosts[0].Send(broadcastFrom(hosts[0]))
	if got := len(hosts[1].TakeFrames()); got != 1 {
		r.Errorf("a broadcast arrives %d times", got)
	}
}

func broadcastFrom(h *emulate.Host) frame.Frame {
	headers := h.UDP(h, 60000, 60000)
	headers.Dst = openflow.Broadcast
	return headers
}

// checkBestEffort wants every host reached from every other, and no broadcast in a loop.
func checkBestEffort(hosts []*emulate.Host) error {
	for _, from := range hosts {
		if trace := from.Trace(broadcastFrom(from)); trace.Outcome == emulate.Looped {
			return fmt.Errorf("a broadcast of %s: %v", from, trace)
		}
		for _, to := range hosts {
			if trace := from.Trace(from.UDP(to, 60000, 60000)); from != to && trace.Host != to {
				return fmt.Errorf("from %s to %s: %v", from, to, trace)
			}
		}
	}
	return nil
}
