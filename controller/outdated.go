package controller

import (
	"maps"
	"net"
	"slices"
	"sync"
	"time"
)

const (
	enableOpenFlow13 = "ovs-vsctl set bridge BRIDGE protocols=OpenFlow13"
	// Open vSwitch tries again at least every 8 s, so a machine that was silent for this long has been mended or is gone.
	outdatedFor = 20 * time.Second
)

// outdatedSwitches remembers the machines whose switches were turned away for
// want of OpenFlow 1.3. It is safe for concurrent use, and the zero value is empty.
type outdatedSwitches struct {
	mu     sync.Mutex
	seenAt map[string]time.Time
}

func machineOf(address net.Addr) string {
	if host, _, err := net.SplitHostPort(address.String()); err == nil {
		return host
	}
	return address.String()
}

func (o *outdatedSwitches) note(address net.Addr, now time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.seenAt == nil || len(o.seenAt) > maxWarnings {
		o.seenAt = map[string]time.Time{}
	}
	o.seenAt[machineOf(address)] = now
}

func (o *outdatedSwitches) warnings(now time.Time) []string {
	o.mu.Lock()
	defer o.mu.Unlock()
	maps.DeleteFunc(o.seenAt, func(_ string, at time.Time) bool { return now.Sub(at) > outdatedFor })
	var warnings []string
	for _, machine := range slices.Sorted(maps.Keys(o.seenAt)) {
		warnings = append(warnings, "A switch at "+machine+" was turned away because it does not offer OpenFlow 1.3; run: "+enableOpenFlow13)
	}
	return warnings
}
