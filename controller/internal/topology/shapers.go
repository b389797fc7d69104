package topology

import (
	"context"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
	"github.com/sluice-sdn/sluice/network"
)

const (
	readInterval = time.Second
	// Mininet shapes a port only after its switch has connected, so new ports are read with every tick for a while.
	eagerFor = 5 * time.Second
	// restPerPort keeps the reading of thousands of ports to a small share of one core.
	restPerPort = 500 * time.Microsecond
	// tc changes a qdisc by taking it away and building another, so a setting must be gone this long to count as gone.
	unshapedAfter = 1500 * time.Millisecond
	// A backlog is at least minBacklog packets, that wait longer than maxWait.
	minBacklog = 20
	maxWait    = 5 * time.Millisecond
)

// Shaping is what a port's qdiscs were last seen to do. Zero is no limit, or no delay.
// It is stored, so it outlasts a restart, and a takeover by a machine that cannot see the port.
type Shaping struct {
	// Out is the rate of what leaves the port, and In that of what its neighbour sends to it.
	Out, In network.Bandwidth
	Delay   time.Duration
	// Seen tells a port without a qdisc from one on another machine.
	Seen bool
	Queueing
}

func shapingOf(s qdisc.Shaper) Shaping {
	// Where the other end is out of sight, it is taken to be shaped alike, as Mininet's is.
	in := s.Rate
	if s.Peer != nil {
		in = s.Peer.Rate
	}
	limit := func(rate int64) network.Bandwidth { return min(network.Bandwidth(rate), network.MaxBandwidth) }
	return Shaping{Out: limit(s.Rate), In: limit(in), Delay: s.Delay, Seen: true, Queueing: queueingOf(s)}
}

func (s Shaping) lacksSomeOf(former Shaping) bool {
	return s.Out == 0 && former.Out > 0 || s.In == 0 && former.In > 0 || s.Delay == 0 && former.Delay > 0
}

// ShaperReader is qdisc.Reader's Read.
type ShaperReader func([]qdisc.Port) (map[qdisc.Port]qdisc.Shaper, error)

// shapers paces the reading of qdiscs.
type shapers struct {
	read    ShaperReader
	reading bool
	reads   part.Schedule
	// rest is the least time between two reads.
	rest       time.Duration
	eagerUntil time.Time
	unread     part.Worklist[*Port]
	// jammedUntil is shortly after a port was last found Backlogged.
	jammedUntil time.Time
	failure     error
}

// ShaperJob reads the qdiscs of some ports. It goes back to ShapersRead.
type ShaperJob struct {
	read ShaperReader
	// ports are not for Run, which has their devices.
	ports   []*Port
	devices []qdisc.Port
	found   map[qdisc.Port]qdisc.Shaper
	err     error
}

// Run asks the kernel.
func (j *ShaperJob) Run(context.Context) { j.found, j.err = j.read(j.devices) }

// WatchShapers has the ports' qdiscs read from now on.
func (t *Topology) WatchShapers(read ShaperReader) { t.shapers.read = read }

// ShaperFailure says why the latest read failed, or is nil.
func (t *Topology) ShaperFailure() error { return t.shapers.failure }

// readShapers reads all ports when that is due, and new ones at once.
func (t *Topology) readShapers(now time.Time) {
	s, interval := &t.shapers, readInterval
	if s.read == nil || s.reading {
		return
	}
	if now.Before(s.eagerUntil) {
		interval = part.TickInterval
	}
	job := &ShaperJob{read: s.read, ports: s.unread.TakeAll()}
	if s.reads.Due(now, max(interval, s.rest)) {
		job.ports = slices.DeleteFunc(slices.Collect(t.allPorts), func(p *Port) bool { return p.Name == "" })
		s.rest = time.Duration(len(job.ports)) * restPerPort
	}
	for _, p := range job.ports {
		job.devices = append(job.devices, qdisc.Port{Name: p.Name, MAC: p.MAC})
	}
	if len(job.ports) > 0 {
		s.reading = true
		t.out.Emit(job)
	}
}

// expectShaper is for a port that a switch has just described.
func (t *Topology) expectShaper(now time.Time, p *Port) {
	t.shapers.eagerUntil = now.Add(eagerFor)
	if t.unread(p) {
		t.shapers.unread.Add(p)
	}
}

// unread ports keep a new cable out of service, so that no flow is admitted on their speed alone.
func (t *Topology) unread(p *Port) bool { return t.shapers.read != nil && p.ShaperReadAt.IsZero() }

// ShapersRead takes what a ShaperJob has found.
func (t *Topology) ShapersRead(now time.Time, job *ShaperJob) []part.Effect {
	t.shapers.reading, t.shapers.failure = false, job.err
	for i, p := range job.ports {
		if t.Port(p.End) != p {
			continue
		}
		wasUnread := t.unread(p)
		shaper, isLocal := job.found[job.devices[i]]
		switch {
		case isLocal:
			p.Shaper, p.ShaperReadAt = &shaper, now
			t.reshape(now, p, shapingOf(shaper))
		case job.err == nil || wasUnread:
			p.Shaper, p.ShaperReadAt = nil, now
		}
		if p.Backlogged() {
			t.shapers.jammedUntil = now.Add(2 * readInterval)
		}
		if wasUnread && p.Cable != nil && t.proven(p.Cable) {
			t.cableUp(p.Cable)
		}
	}
	t.readShapers(now)
	return t.out.Take()
}

// Backlogged reports whether more was waiting in the port's qdisc than a burst, and its delay, explain.
func (p *Port) Backlogged() bool {
	if p.Shaper == nil || p.Shaper.Rate == 0 || p.Shaper.BacklogPackets < minBacklog {
		return false
	}
	wait := 8 * float64(p.Shaper.BacklogBytes) / float64(p.Shaper.Rate)
	return wait > (p.Shaper.Delay + maxWait).Seconds()
}

// Receiving notes that a port receives more than probes. Open vSwitch's userspace datapath sends through one
// socket, which a backlog at any port fills. Probes are then lost on every link, so traffic must vouch for them.
func (t *Topology) Receiving(now time.Time, at part.End) {
	p := t.Port(at)
	if p != nil && p.Cable != nil && p.Cable.works && now.Before(t.shapers.jammedUntil) {
		p.Cable.unanswered = [2]int{}
	}
}

func (t *Topology) reshape(now time.Time, p *Port, next Shaping) {
	if !next.lacksSomeOf(p.Shaping) {
		p.unshapedAt = time.Time{}
	} else if p.unshapedAt.IsZero() {
		p.unshapedAt = now
	}
	if next == p.Shaping || !p.unshapedAt.IsZero() && now.Sub(p.unshapedAt) < unshapedAfter {
		return
	}
	t.remeter(p)
	p.Shaping, p.unshapedAt = next, time.Time{}
	t.resizePort(p)
	t.out.Emit(SwitchChanged{p.Switch})
}

// allPorts yields every port, in no order.
func (t *Topology) allPorts(yield func(*Port) bool) {
	for _, sw := range t.byDPID {
		for _, p := range sw.ports {
			if !yield(p) {
				return
			}
		}
	}
}
