package emulate

import (
	"cmp"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

type meter struct {
	openflow.Meter
	users int // rules
	seen  counter
}

func (m *meter) config() openflow.Meter { return m.Meter }

func (m *meter) stats() openflow.MeterStats {
	return openflow.MeterStats{ID: m.ID, Packets: m.seen.packets, Bytes: m.seen.bytes}
}

func (s *Switch) modifyMeters(mod openflow.MeterMod) *openflow.Error {
	config := mod.Meter
	config.Burst = cmp.Or(config.Burst, config.Rate)
	old := s.meters[config.ID]
	adds := mod.Command == openflow.MeterAdd
	var code uint16
	switch {
	case mod.Command == openflow.MeterDelete:
		s.deleteMeter(config.ID)
		return nil
	case !adds && mod.Command != openflow.MeterModify:
		code = openflow.CodeBadMeterCommand
	case config.ID == 0:
		code = openflow.CodeInvalidMeter
	case adds && old != nil:
		code = openflow.CodeMeterExists
	case !adds && old == nil:
		code = openflow.CodeUnknownMeter
	case adds && len(s.meters) >= s.meterLimit:
		code = openflow.CodeOutOfMeters
	case config.Rate == 0:
		code = openflow.CodeBadRate
	case adds:
		s.meters[config.ID] = &meter{Meter: config}
		return nil
	default:
		old.Meter, old.seen = config, counter{}
		return nil
	}
	return refuse(openflow.ErrorMeterModFailed, code)
}

func (s *Switch) deleteMeter(id uint32) {
	if id == openflow.AllMeters {
		s.deleteRules(openflow.AllTables, func(_ shape, _ header, e entry) bool { return e.instructions.Meter != 0 })
		clear(s.meters)
	} else if m := s.meters[id]; m != nil && m.users > 0 {
		s.deleteRules(openflow.AllTables, func(_ shape, _ header, e entry) bool { return e.instructions.Meter == id })
	}
	delete(s.meters, id)
}

func (s *Switch) meterFeatures() openflow.MeterFeaturesReply {
	if s.meterLimit == 0 {
		return openflow.MeterFeaturesReply{}
	}
	return openflow.MeterFeaturesReply{MaxMeters: uint32(s.meterLimit), Drop: true, Kbps: true, Packets: true, Burst: true}
}
