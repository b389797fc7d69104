package controller

import (
	"time"

	"golang.org/x/time/rate"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

const (
	// A port needs a few probes a second; more are replays.
	probesPerSecond = 50
	// maxGatedPorts bounds the limiters of a switch that invents port numbers.
	maxGatedPorts = 1 << 14
)

// packet is a frame that a switch sent to the controller.
type packet struct {
	hosts.Packet
	conn *switchconn.Conn
	// firstFragment marks a copy of one, whose headers have its datagram's ports.
	firstFragment bool
}

// packetGate screens one switch's packet-ins on that switch's own goroutine.
// Genuine probes join the loop's inbox; the rest get a queue that may overflow,
// so that no host can starve discovery or the API.
type packetGate struct {
	*Controller
	conn     *switchconn.Conn
	limiters map[gateKey]*rate.Limiter
}

type gateKey struct {
	port uint32
	// table tells probes, and first fragments, from all the rest.
	table uint8
}

func newPacketGate(c *Controller, conn *switchconn.Conn) *packetGate {
	return &packetGate{Controller: c, conn: conn, limiters: map[gateKey]*rate.Limiter{}}
}

func (g *packetGate) pass(l *loop, in openflow.PacketIn) {
	headers, err := frame.Parse(in.Data)
	if err != nil || in.InPort > openflow.PortMax && in.InPort != openflow.PortLocal {
		return
	}
	now, at := time.Now(), part.End{Switch: part.DPID(g.conn.DPID), Port: in.InPort}
	if headers.Kind == frame.Probe {
		origin, genuine := g.prober.Verify(in.Data, now)
		if genuine && g.allow(gateKey{in.InPort, pipeline.SortTable}, probesPerSecond, now) {
			g.metrics.PacketIn("probe")
			crossed := part.Link{From: part.End{Switch: part.DPID(origin.DPID), Port: origin.Port}, To: at}
			l.post(func() { l.takeProbe(g.conn, crossed, now.Sub(origin.Time), headers.Dst == frame.ThroughBridges) })
		}
		return
	}
	kind := "other"
	if headers.Resolves() {
		kind = "arp"
	}
	g.metrics.PacketIn(kind)
	p := packet{Packet: hosts.Packet{Frame: headers, At: at, Data: in.Data, Sample: in.Table == pipeline.SampleTable}, conn: g.conn}
	key, perSecond := gateKey{in.InPort, pipeline.PuntTable}, g.config.Load().Limits.PacketInsPerPort
	if in.Table == pipeline.FlowTable {
		key.table, perSecond = pipeline.FlowTable, 2*fragmentSamples
		// Even one that cannot be read counts towards its port's rest.
		p.Frame, _ = frame.ParseFirstFragment(in.Data)
		p.firstFragment = true
	}
	if g.allow(key, perSecond, now) {
		select {
		case l.packets <- p:
			return
		default:
		}
	}
	g.metrics.LimitReached("packet_ins_per_port")
}

func (g *packetGate) allow(key gateKey, perSecond int, now time.Time) bool {
	limiter := g.limiters[key]
	if limiter == nil || limiter.Burst() != perSecond {
		if len(g.limiters) >= maxGatedPorts {
			clear(g.limiters)
		}
		limiter = rate.NewLimiter(rate.Limit(perSecond), perSecond)
		g.limiters[key] = limiter
	}
	return limiter.AllowN(now, 1)
}
