package qdisc

import (
	"bytes"
	"encoding/binary"

	"github.com/vishvananda/netlink/nl"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// Of the kernel's headers, what the libraries lack.
const (
	filterSkipStats  = 1 << 3 // RTEXT_FILTER_SKIP_STATS
	tcaDumpInvisible = 10     // also list the queues that a qdisc made for itself
)

const thisNamespace = -1

// kernel is a routing socket in one network namespace. It sends its own requests
// because package netlink leaves out a FIFO's limit, and is slow on thousands of interfaces.
type kernel struct {
	sockets map[int]*nl.SocketHandle
	qdiscs  map[int32][]node // by interface; nil until fetched
}

func dial(namespace netns.NsHandle) (*kernel, error) {
	socket, err := nl.GetNetlinkSocketAt(namespace, netns.None(), unix.NETLINK_ROUTE)
	if err != nil {
		return nil, err
	}
	k := &kernel{sockets: map[int]*nl.SocketHandle{unix.NETLINK_ROUTE: {Socket: socket}}}
	if err := socket.SetReceiveTimeout(&unix.Timeval{Sec: 5}); err != nil {
		k.close()
		return nil, err
	}
	return k, nil
}

func (k *kernel) close() { k.sockets[unix.NETLINK_ROUTE].Close() }

func (k *kernel) ask(kind, flags int, visit func(message []byte), parts ...nl.NetlinkRequestData) error {
	request := nl.NewNetlinkRequest(kind, flags)
	request.Sockets, request.Data = k.sockets, parts
	return request.ExecuteIter(unix.NETLINK_ROUTE, 0, func(message []byte) bool {
		visit(message)
		return true
	})
}

// link is a network interface.
type link struct {
	index               int32
	peer, peerNamespace int32 // peer is 0 unless it is a veth
	hasQdisc            bool
	inKernelDatapath    bool
}

func (k *kernel) links() (map[Port]link, error) {
	links := make(map[Port]link)
	err := k.ask(unix.RTM_GETLINK, unix.NLM_F_DUMP, func(message []byte) {
		port, l := parseLink(message)
		links[port] = l
	}, nl.NewIfInfomsg(unix.AF_UNSPEC), nl.NewRtAttr(unix.IFLA_EXT_MASK, nl.Uint32Attr(filterSkipStats)))
	return links, err
}

func parseLink(message []byte) (Port, link) {
	all := payload(message).from(unix.SizeofIfInfomsg)
	port := Port{Name: all.attribute(unix.IFLA_IFNAME).text()}
	mac := all.attribute(unix.IFLA_ADDRESS)
	if len(mac) == len(port.MAC) {
		port.MAC = [6]byte(mac)
	}
	info, qdisc := all.attribute(unix.IFLA_LINKINFO), all.attribute(unix.IFLA_QDISC).text()
	l := link{
		index:            nl.DeserializeIfInfomsg(message).Index,
		peerNamespace:    thisNamespace,
		hasQdisc:         qdisc != "" && qdisc != "noop" && qdisc != "noqueue",
		inKernelDatapath: info.attribute(unix.IFLA_INFO_SLAVE_KIND).text() == "openvswitch",
	}
	if info.attribute(unix.IFLA_INFO_KIND).text() == "veth" {
		l.peer = int32(all.attribute(unix.IFLA_LINK).word(0))
	}
	namespace := all.attribute(unix.IFLA_LINK_NETNSID)
	if namespace != nil {
		l.peerNamespace = int32(namespace.word(0))
		if l.peerNamespace < 0 { // It is being destroyed.
			l.peer = 0
		}
	}
	return port, l
}

func (k *kernel) fetchQdiscs() error {
	qdiscs := make(map[int32][]node)
	err := k.ask(unix.RTM_GETQDISC, unix.NLM_F_DUMP, func(message []byte) {
		index, qdisc := parseNode(message)
		qdiscs[index] = append(qdiscs[index], qdisc)
	}, &nl.TcMsg{}, nl.NewRtAttr(tcaDumpInvisible, nil))
	if err == nil {
		k.qdiscs = qdiscs
	}
	return err
}

func (k *kernel) classes(index int32) (classes []node, err error) {
	err = k.ask(unix.RTM_GETTCLASS, unix.NLM_F_DUMP, func(message []byte) {
		_, class := parseNode(message)
		classes = append(classes, class)
	}, &nl.TcMsg{Ifindex: index})
	return classes, err
}

// payload is a structure or a list of attributes. What is absent reads as zero.
type payload []byte

func (p payload) from(offset int) payload { return p[min(offset, len(p)):] }

func (p payload) attribute(kind uint16) payload {
	for len(p) >= unix.SizeofRtAttr {
		length := int(binary.NativeEndian.Uint16(p))
		if length < unix.SizeofRtAttr || length > len(p) {
			break
		}
		if binary.NativeEndian.Uint16(p[2:])&nl.NLA_TYPE_MASK == kind {
			return p[unix.SizeofRtAttr:length]
		}
		p = p.from((length + unix.RTA_ALIGNTO - 1) &^ (unix.RTA_ALIGNTO - 1))
	}
	return nil
}

// word returns the n-th 32 bits.
func (p payload) word(n int) uint32 {
	if len(p) < 4*n+4 {
		return 0
	}
	return binary.NativeEndian.Uint32(p[4*n:])
}

func (p payload) short() uint16 {
	if len(p) < 2 {
		return 0
	}
	return binary.NativeEndian.Uint16(p)
}

func (p payload) long() int64 {
	if len(p) < 8 {
		return 0
	}
	return int64(binary.NativeEndian.Uint64(p))
}

func (p payload) text() string { return string(bytes.TrimRight(p, "\x00")) }
