package controller

import (
	"fmt"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
)

func TestRestartWatchesTheSameFlows(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		// More than are watched, and admitted in another order than the store's.
		var requests []client.Request
		for port := uint16(1100); port > 0; port-- {
			requests = append(requests, r.udp(fmt.Sprintf("f%04d", port), "h1", "h2", port, mega/200, 1))
		}
		r.admit(requests...)
		r.wait(10 * time.Second)
		before := r.mods()
		r.crash()
		r.connectAll()
		r.wait(10 * time.Second)
		if after := r.mods(); after != before {
			r.Errorf("the switches had %+v changes before the restart, and %+v after", before, after)
		}
	})
}
