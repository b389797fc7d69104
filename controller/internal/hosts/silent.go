package hosts

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

const (
	// The switches take over the flooding for a station after floodAfter frames, and keep it up for floodFor.
	floodAfter = 8
	floodFor   = time.Minute
	// maxSilent bounds the rules that a host can cause by inventing destinations.
	maxSilent = 64
)

// silentStation is one that is sent frames, but has not been heard.
type silentStation struct {
	since  time.Time
	frames int
}

func (t *Hosts) noteSilent(now time.Time, station part.Station) {
	s := t.silent[station]
	if s == nil {
		if len(t.silent) >= maxSilent {
			return
		}
		s = &silentStation{since: now}
		t.silent[station] = s
	}
	s.frames++
	if s.frames == floodAfter {
		t.out.Emit(Silent{station})
	}
}

func (t *Hosts) expireSilent(now time.Time) {
	for station, s := range t.silent {
		if now.Sub(s.since) > floodFor {
			delete(t.silent, station)
			t.out.Emit(Gone{station})
		}
	}
}
