package reconcile

import (
	"maps"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// meterIDs lets the user number meters without knowing which ids a switch has, if any.
type meterIDs struct {
	offset uint32
	// parked is not nil while the switch has no meters. It holds those that are wanted, by number.
	parked map[uint32]ownedMeter
}

type ownedMeter struct {
	openflow.Meter
	owner Owner
}

func (m meterIDs) of(number uint32) uint32 {
	if number == 0 || m.parked != nil {
		return 0
	}
	return m.offset + number
}

// SetMeter wants a meter. Its ID, here and in rules, is the user's number for it, from 1.
func (s *Switch) SetMeter(meter openflow.Meter, owner Owner) {
	if s.meterIDs.parked != nil {
		s.meterIDs.parked[meter.ID] = ownedMeter{meter, owner}
		return
	}
	meter.ID = s.meterIDs.of(meter.ID)
	s.edited(s.meters.set(meter.ID, meter, owner))
}

// RemoveMeter no longer wants a meter. Remove its rules too, or the switch will.
func (s *Switch) RemoveMeter(number uint32) {
	delete(s.meterIDs.parked, number)
	s.edited(s.meters.remove(s.meterIDs.of(number)))
}

// MeterNumber returns the user's number for one of the switch's meters, or 0 if it has none.
func (s *Switch) MeterNumber(id uint32) uint32 {
	if s.meterIDs.parked != nil || id <= s.meterIDs.offset {
		return 0
	}
	return id - s.meterIDs.offset
}

// PlaceMeters gives each meter the id offset + its number. If meters are not
// usable, they are left out, and so is the mention of them in rules.
func (s *Switch) PlaceMeters(offset uint32, usable bool) {
	if offset == s.meterIDs.offset && usable == (s.meterIDs.parked == nil) {
		return
	}
	wanted := map[uint32]ownedMeter{}
	maps.Copy(wanted, s.meterIDs.parked)
	for id, e := range s.meters.entries {
		if e.wanted {
			meter := e.want
			meter.ID = s.MeterNumber(id)
			wanted[meter.ID] = ownedMeter{meter, e.owner}
			s.edited(s.meters.remove(id))
		}
	}
	s.meterIDs = meterIDs{offset: offset}
	if !usable {
		s.meterIDs.parked = map[uint32]ownedMeter{}
	}
	for _, meter := range wanted {
		s.SetMeter(meter.Meter, meter.owner)
	}
	for key, e := range s.rules.entries {
		if e.wanted && e.meter != 0 {
			body := e.want
			body.instructions.Meter = s.meterIDs.of(e.meter)
			s.edited(s.rules.want(keyed[ruleKey, ruleBody]{key, e}, body, e.owner))
		}
	}
}
