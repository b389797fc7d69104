package besteffort

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// Trees avoid the links that reservations crowd. They go by a rating that lags behind the
// reservations, and lags further on the way down, so that flows which come and go move no tree.
const (
	crowdedAfter = 300 * time.Millisecond
	// ClearedAfter is how long a link must have had more room before trees return to it.
	ClearedAfter = 10 * time.Second
	// relievedAfter takes its place while some tree has had to stay on a link that is more crowded.
	relievedAfter = 2 * time.Second
	// Each new rating has every tree computed again, so a large network rests longer between two.
	ratingRest        = time.Second
	ratingRestPerTree = 20 * time.Millisecond

	maxCrowding = 7
)

// Rated says that a port's Crowding is not as it was stored.
type Rated struct{ At part.End }

// crowding counts how often reservations have halved a link.
type crowding struct {
	rated, actual uint8
	// since is when actual came to be on its present side of rated.
	since time.Time
}

type ratings struct {
	// pending holds the ports whose rating may be out of date.
	pending map[part.End]bool
	ratedAt time.Time
	// endured is the worst rating of a link in any tree.
	endured uint8
}

func (r Room) crowding() (halvings uint8) {
	for r.Cable && halvings < maxCrowding && r.Free <= r.Capacity>>(halvings+1) {
		halvings++
	}
	return halvings
}

// Crowding returns what RestoreCrowding needs.
func (b *BestEffort) Crowding(at part.End) uint8 {
	if l := b.limits[at]; l != nil {
		return l.rated
	}
	return 0
}

// RestoreCrowding gives a port that has had its SetRoom the rating that it had before a restart.
func (b *BestEffort) RestoreCrowding(now time.Time, at part.End, rated uint8) {
	if l := b.limits[at]; l != nil && l.room.Cable && rated != l.rated {
		l.rated, l.since, b.ratings.pending[at] = rated, now, true
		b.reweigh()
	}
}

func (b *BestEffort) noteCrowding(now time.Time, at part.End, l *limit, next Room) {
	if next.Cable && next.Capacity != l.room.Capacity && b.fabric != nil && b.fabric.crowded {
		b.reweigh()
	}
	b.flooding.stale = b.flooding.stale || next.Cable && next.Capacity != l.room.Capacity
	actual := next.crowding()
	if l.actual == l.rated || (actual > l.rated) != (l.actual > l.rated) {
		l.since = now
	}
	l.actual = actual
	if actual != l.rated {
		b.ratings.pending[at] = true
	}
}

// Rate brings all ratings up to date once one is due, so that best effort which must leave a link finds those just freed.
func (b *BestEffort) Rate(now time.Time) []part.Effect {
	r := &b.ratings
	if now.Sub(r.ratedAt) < ratingRest+time.Duration(len(b.trees))*ratingRestPerTree {
		return nil
	}
	due := false
	for at := range r.pending {
		switch l := b.limits[at]; {
		case l == nil || l.actual == l.rated:
			delete(r.pending, at)
		case l.actual > l.rated:
			due = due || now.Sub(l.since) >= crowdedAfter
		case l.actual < r.endured:
			due = due || now.Sub(l.since) >= relievedAfter
		default:
			due = due || now.Sub(l.since) >= ClearedAfter
		}
	}
	if !due {
		return nil
	}
	for at := range r.pending {
		b.limits[at].rated = b.limits[at].actual
		b.out.Emit(Rated{at})
	}
	clear(r.pending)
	r.ratedAt = now
	b.reweigh()
	return b.out.Take()
}

func (b *BestEffort) reweigh() {
	b.replant, b.fabric, b.ratings.endured, b.flooding.stale = true, nil, 0, true
}
