package pipeline

// Slot is the place of a meter on its switch, from 0.
type Slot uint32

func (s Slot) meter() uint32 { return uint32(s) + 1 }

// slotPool hands out slots, reusing those that come back.
type slotPool struct {
	size Slot
	free []Slot
	// claimed holds the slots that restored state uses, until take has passed them.
	claimed map[Slot]bool
}

func (p *slotPool) take() Slot {
	if n := len(p.free); n > 0 {
		slot := p.free[n-1]
		p.free = p.free[:n-1]
		return slot
	}
	for ; p.claimed[p.size]; p.size++ {
		delete(p.claimed, p.size)
	}
	p.size++
	return p.size - 1
}

// claim takes the given slot if it is to be had, and otherwise another.
func (p *slotPool) claim(slot Slot) Slot {
	if slot < p.size || p.claimed[slot] {
		return p.take()
	}
	if p.claimed == nil {
		p.claimed = map[Slot]bool{}
	}
	p.claimed[slot] = true
	return slot
}

func (p *slotPool) give(slot Slot) {
	if p.claimed[slot] {
		delete(p.claimed, slot)
		return
	}
	p.free = append(p.free, slot)
}
