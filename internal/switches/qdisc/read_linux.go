package qdisc

import (
	"errors"
	"fmt"

	"github.com/vishvananda/netlink/nl"
	"github.com/vishvananda/netns"
)

// attempts bounds how often a read starts again because interfaces came or went during it.
const attempts = 3

func (r *Reader) read(ports []Port) (shapers map[Port]Shaper, err error) {
	local, err := dial(netns.None())
	if err != nil {
		return nil, fmt.Errorf("reading qdiscs needs a socket of the family AF_NETLINK: %w", err)
	}
	defer local.close()
	for range attempts {
		shapers, err = r.readOnce(local, ports)
		if !errors.Is(err, nl.ErrDumpInterrupted) {
			break
		}
	}
	if err != nil {
		return nil, fmt.Errorf("reading qdiscs: %w", err)
	}
	return shapers, nil
}

func (r *Reader) readOnce(local *kernel, ports []Port) (map[Port]Shaper, error) {
	links, err := local.links()
	if err != nil {
		return nil, err
	}
	shapers := make(map[Port]Shaper)
	abroad := make(map[int32][]Port) // by the id of their peers' namespace
	for _, port := range ports {
		l, found := links[port]
		if !found || port.MAC == [6]byte{} {
			continue
		}
		shaper, err := local.shaper(l.index)
		if err != nil {
			return nil, err
		}
		// The kernel does not mark a dump of qdiscs that has skipped an interface.
		if l.hasQdisc && len(local.qdiscs[l.index]) == 0 {
			local.qdiscs = nil
			return nil, nl.ErrDumpInterrupted
		}
		shaper.CanSetQueue = l.inKernelDatapath && len(shaper.Queues) > 0
		switch {
		case l.peer == 0:
		case l.peerNamespace == thisNamespace:
			shaper.Peer = local.peer(l)
		default:
			abroad[l.peerNamespace] = append(abroad[l.peerNamespace], port)
		}
		shapers[port] = shaper
	}
	for id, there := range r.namespaces.visit(local, abroad) {
		for _, port := range abroad[id] {
			shaper := shapers[port]
			shaper.Peer = there.peer(links[port])
			shapers[port] = shaper
		}
	}
	return shapers, nil
}

// shaper reads one interface. The first call fetches the qdiscs of all, since the kernel has no way to ask for fewer.
func (k *kernel) shaper(index int32) (Shaper, error) {
	if k.qdiscs == nil {
		if err := k.fetchQdiscs(); err != nil {
			return Shaper{}, err
		}
	}
	t := tree{qdiscs: k.qdiscs[index]}
	var err error
	if t.hasClasses() {
		t.classes, err = k.classes(index)
	}
	if err == nil && len(t.classes) > 1 {
		t.filters, err = k.filters(index)
	}
	return t.shaper(), err
}

func (k *kernel) peer(l link) *Shaper {
	shaper, err := k.shaper(l.peer)
	if err != nil {
		return nil
	}
	return &shaper
}
