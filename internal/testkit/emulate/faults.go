package emulate

import (
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Disconnect closes the switch's connections. What it has not yet read from them is lost.
func (s *Switch) Disconnect() { s.net.change(s.disconnect) }

func (s *Switch) disconnect() {
	for len(s.sessions) > 0 {
		s.sessions[0].close()
	}
}

// Restart disconnects the switch, ends a stall, and makes it forget its rules,
// groups, meters and the masters' generation.
func (s *Switch) Restart() {
	s.net.change(func() {
		s.disconnect()
		s.datapath, s.hasGeneration, s.stalled = newDatapath(), false, false
	})
}

// Stall stops the switch from reading and writing its connections until Resume. It still forwards.
func (s *Switch) Stall() { s.net.change(func() { s.stalled = true }) }

// Resume ends a Stall.
func (s *Switch) Resume() {
	s.net.change(func() {
		s.stalled = false
		s.resumed.Broadcast()
		for _, c := range s.sessions {
			c.writable.Signal()
		}
	})
}

// Slow makes each change from a controller take that long. Unequal delays show
// whether a controller orders its changes across switches or is only lucky.
func (s *Switch) Slow(delay time.Duration) { s.net.change(func() { s.delay = delay }) }

// LimitRules makes the switch answer "table full" while it holds that many rules, in all tables together.
func (s *Switch) LimitRules(limit int) { s.net.change(func() { s.ruleLimit = limit }) }

// LimitMeters sets how many meters the switch can hold. With zero it reports no support for them.
func (s *Switch) LimitMeters(limit int) { s.net.change(func() { s.meterLimit = limit }) }

// Tamper applies a FlowMod, GroupMod or MeterMod behind the controllers' backs,
// as an operator with ovs-ofctl would. It is neither counted nor shown to the hook.
func (s *Switch) Tamper(mod openflow.Message) (err error) {
	s.net.change(func() {
		if refusal := s.modify(mod); refusal != nil {
			err = *refusal
		}
	})
	return err
}
