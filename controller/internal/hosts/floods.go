package hosts

import (
	"hash/maphash"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// floodMemory recognises a flooded frame that comes back at another port, which
// happens where two edge ports are joined by something that hides probes.
type floodMemory struct {
	seed           maphash.Seed
	recent, former map[uint64]part.End
}

func (m *floodMemory) remember(data []byte, origin part.End) {
	if m.recent == nil {
		m.recent = map[uint64]part.End{}
	}
	m.recent[maphash.Bytes(m.seed, data)] = origin
}

// echoes reports whether the frame was flooded lately from another port.
func (m *floodMemory) echoes(data []byte, at part.End) bool {
	hash := maphash.Bytes(m.seed, data)
	origin, seen := m.recent[hash]
	if !seen {
		origin, seen = m.former[hash]
	}
	return seen && origin != at
}

// repeats reports whether the frame was flooded since the last age.
func (m *floodMemory) repeats(data []byte) bool {
	_, seen := m.recent[maphash.Bytes(m.seed, data)]
	return seen
}

func (m *floodMemory) age() { m.former, m.recent = m.recent, nil }
