package reach

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"
)

const maxSwitches = 6

// world is one random lab. The same seed gives the same lab and traffic on any fabric.
type world struct {
	random  *rand.Rand
	fabric  fabric
	subnets []*subnet
	hosts   []*node
	routers []*node
	movers  []func(to int)
	// moving holds the host of each of the movers.
	moving   []*node
	switches int
	bridges  []*bridge
	// received lists, for each message, who got it and how.
	received map[string][]string
	lastMAC  byte
}

func switchesOf(seed uint64) int { return 1 + int(seed%maxSwitches) }

func newWorld(seed uint64, f fabric) *world {
	w := &world{random: rand.New(rand.NewPCG(seed, 13)), fabric: f, switches: switchesOf(seed), received: map[string][]string{}}
	w.addSwitches()
	for number := range 1 + w.random.IntN(3) {
		w.subnets = append(w.subnets, &subnet{number: number + 1, vlan: uint16(w.random.IntN(2) * (number + 1) * 10)})
	}
	for i, s := range w.subnets[1:] {
		w.addRouter(w.subnets[i], s)
	}
	local := w.random.IntN(3) == 0
	for _, s := range w.subnets {
		for n := range 2 + w.random.IntN(2) {
			w.addHost(s, 10+n, local)
			local = false
		}
	}
	w.hosts[0].servesDHCP = true
	return w
}

// addSwitches makes a tree of cables and ordinary bridges, and then adds loops of both.
func (w *world) addSwitches() {
	join := func(a, b int, spare bool) {
		if w.random.IntN(4) > 0 {
			w.fabric.cable(a, b, spare)
			return
		}
		between := &bridge{}
		w.fabric.plug(between.addJack(), a, false, false)
		w.fabric.plug(between.addJack(), b, spare, false)
		w.bridges = append(w.bridges, between)
	}
	for n := 1; n < w.switches; n++ {
		join(w.random.IntN(n), n, false)
	}
	for range w.random.IntN(w.switches) {
		order := w.random.Perm(w.switches)
		join(order[0], order[1], true)
	}
}

func (w *world) newNode(name string) *node {
	return &node{name: name, note: func(message, receipt string) {
		w.received[message] = append(w.received[message], receipt)
		slices.Sort(w.received[message])
	}}
}

// addNIC gives a node a jack of its own, unless it is to share that of its first interface.
func (w *world) addNIC(n *node, s *subnet, number int, shares bool) *nic {
	w.lastMAC++
	added := &nic{node: n, jack: &jack{}, mac: mac{0x52, 0x54, 0, 0, 0, w.lastMAC}, subnet: s, addresses: s.addresses(number)}
	added.forget()
	added.jack.receive = added.receive
	if shares {
		first := n.nics[0]
		added.jack, added.mac = first.jack, first.mac
		added.jack.receive = func(frame []byte) {
			first.receive(frame)
			added.receive(frame)
		}
	}
	n.nics = append(n.nics, added)
	return added
}

func (w *world) addRouter(below, above *subnet) {
	r := w.newNode(fmt.Sprint("r", below.number))
	r.routes = true
	below.up = w.addNIC(r, below, 1, false)
	w.fabric.plug(below.up.jack, w.random.IntN(w.switches), false, false)
	onAStick := below.vlan != above.vlan && w.random.IntN(2) == 0
	above.down = w.addNIC(r, above, 2, onAStick)
	if !onAStick {
		w.fabric.plug(above.down.jack, w.random.IntN(w.switches), false, false)
	}
	if below.number == 1 && w.random.IntN(3) == 0 {
		r.inside, r.translations = below, map[uint16]netip.Addr{}
	}
	w.routers = append(w.routers, r)
}

func (w *world) addHost(s *subnet, number int, local bool) {
	h := w.newNode(fmt.Sprintf("h%d.%d", s.number, number))
	j := w.addNIC(h, s, number, false).jack
	switch {
	case local:
		w.fabric.plug(j, w.random.IntN(w.switches), false, true)
	case len(w.bridges) > 0 && w.random.IntN(4) == 0:
		w.fabric.wire(j, pick(w, w.bridges).addJack())
	default:
		w.movers, w.moving = append(w.movers, w.fabric.plug(j, w.random.IntN(w.switches), false, false)), append(w.moving, h)
	}
	w.hosts = append(w.hosts, h)
}

func pick[T any](w *world, items []T) T { return items[w.random.IntN(len(items))] }

var ports = []uint16{5001, 5002, forbiddenPort}

// run sends the traffic. Halfway it calls interrupt.
func (w *world) run(interrupt func()) {
	const steps = 60
	for step := range steps {
		if step == steps/2 {
			interrupt()
		}
		switch n := w.random.IntN(20); {
		case n == 0 && len(w.movers) > 0:
			w.moveHost(step)
		case n == 1:
			w.swapAddresses()
		case n == 2:
			pick(w, w.hosts).nics[0].emitDatagram(broadcast, datagram{
				netip.IPv4Unspecified(), netip.MustParseAddr("255.255.255.255"), dhcpPort + 1, dhcpPort, 64, fmt.Sprint("discover ", step),
			})
		case n < 6:
			w.multicast(pick(w, w.hosts), step)
		default:
			w.call(step)
		}
		w.fabric.settle(300 * time.Millisecond)
	}
}

// call sends a few datagrams, since the first may take another way than the rest. Each is answered.
func (w *world) call(step int) {
	from, to, version, port := pick(w, w.hosts), pick(w, w.hosts), w.random.IntN(2), pick(w, ports)
	if from == to {
		return
	}
	src, dst := from.nics[0].addresses[version], to.nics[0].addresses[version]
	for n := range 3 {
		from.route(datagram{src, dst, uint16(30000 + step), port, 64, fmt.Sprintf("call %d.%d from %s to %s:%d", step, n, src, dst, port)})
		w.fabric.settle(200 * time.Millisecond)
	}
}

func (w *world) multicast(from *node, step int) {
	groups := []struct {
		mac
		ip string
	}{{broadcast, "255.255.255.255"}, {mac{0x01, 0x00, 0x5e, 1, 1, 1}, "239.1.1.1"}, {mac{0x33, 0x33, 5: 1}, "ff02::1"}}
	group, out := pick(w, groups), from.nics[0]
	dst := netip.MustParseAddr(group.ip)
	out.emitDatagram(group.mac, datagram{out.address(dst), dst, 1, 5001, 1, fmt.Sprintf("multicast %d from %s to %s", step, from.name, dst)})
}

// moveHost lets the host speak afterwards, without which no learning switch finds it.
func (w *world) moveHost(step int) {
	i := w.random.IntN(len(w.movers))
	w.movers[i](w.random.IntN(w.switches))
	w.fabric.settle(time.Second)
	w.multicast(w.moving[i], step)
}

// swapAddresses announces nothing. Everyone's neighbour entries expire.
func (w *world) swapAddresses() {
	a, b := pick(w, w.hosts).nics[0], pick(w, w.hosts).nics[0]
	if a.subnet == b.subnet {
		a.addresses, b.addresses = b.addresses, a.addresses
	}
	for _, n := range slices.Concat(w.hosts, w.routers) {
		for _, own := range n.nics {
			own.forget()
		}
	}
}
