package topology

import (
	"context"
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
)

// Shaping is what a port's qdiscs were last seen to do. Zero is no limit, or no delay.
// It is stored, so it outlasts a restart, and a takeover by a machine that cannot see the port.
type Shaping struct {
	// Out is the rate of what leaves the port, and In that of what its neighbour sends to it.
	Out, In network.Bandwidth
	Delay   time.Duration
	// Seen tells a port without a qdisc from one on another machine.
	Seen bool
}

func shapingOf(s qdisc.Shaper) Shaping {
	// Where the other end is out of sight, it is taken to be shaped alike, as Mininet's is.
	in := s.Rate
	if s.Peer != nil {
		in = s.Peer.Rate
	}
	limit := func(rate int64) network.Bandwidth { return min(network.Bandwidth(rate), network.MaxBandwidth) }
	return Shaping{Out: limit(s.Rate), In: limit(in), Delay: s.Delay, Seen: true}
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
	failure    error
}

// ShaperJob reads the qdiscs of all ports. It goes back to ShapersRead.
type ShaperJob struct {
	read  ShaperReader
	ports []qdisc.Port
	found map[qdisc.Port]qdisc.Shaper
	err   error
}

// Run asks the kernel.
func (j *ShaperJob) Run(context.Context) { j.found, j.err = j.read(j.ports) }

// WatchShapers has the ports' qdiscs read from now on.
func (t *Topology) WatchShapers(read ShaperReader) { t.shapers.read = read }

// ShaperFailure says why the latest read failed, or is nil.
func (t *Topology) ShaperFailure() error { return t.shapers.failure }

func (p *Port) device() qdisc.Port { return qdisc.Port{Name: p.Name, MAC: p.MAC} }

func (t *Topology) readShapers(now time.Time) {
	s, interval := &t.shapers, readInterval
	if now.Before(s.eagerUntil) {
		interval = part.TickInterval
	}
	if s.read == nil || s.reading || !s.reads.Due(now, max(interval, s.rest)) {
		return
	}
	job := &ShaperJob{read: s.read}
	for p := range t.allPorts {
		if p.Name != "" && p.sw.State != Lost {
			job.ports = append(job.ports, p.device())
		}
	}
	if len(job.ports) > 0 {
		s.reading = true
		t.out.Emit(job)
	}
}

// ShapersRead takes what a ShaperJob has found.
func (t *Topology) ShapersRead(now time.Time, job *ShaperJob) []part.Effect {
	s := &t.shapers
	s.reading, s.failure, s.rest = false, job.err, time.Duration(len(job.ports))*restPerPort
	if job.err != nil {
		return nil
	}
	for p := range t.allPorts {
		shaper, isLocal := job.found[p.device()]
		p.Shaper, p.ShaperReadAt = nil, now
		if isLocal {
			p.Shaper = &shaper
			t.reshape(now, p, shapingOf(shaper))
		}
	}
	return t.out.Take()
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
