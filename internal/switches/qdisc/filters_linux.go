package qdisc

import (
	"encoding/binary"
	"math/bits"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

const (
	ethernetHeader = 14
	sizeofSelector = 16 // struct tc_u32_sel, which its keys follow
	sizeofKey      = 16
)

// filter is a u32 filter for all protocols that looks at nothing but the Ethernet header.
type filter struct {
	class       uint32
	value, mask [ethernetHeader]byte
}

func (k *kernel) filters(index int32) (filters []filter, err error) {
	err = k.ask(unix.RTM_GETTFILTER, unix.NLM_F_DUMP, func(message []byte) {
		if f, ok := parseFilter(message); ok {
			filters = append(filters, f)
		}
	}, &nl.TcMsg{Ifindex: index})
	return filters, err
}

func parseFilter(message []byte) (f filter, ok bool) {
	protocol := bits.ReverseBytes16(uint16(nl.DeserializeTcMsg(message).Info))
	_, n := parseNode(message)
	if n.kind != "u32" || protocol != unix.ETH_P_ALL {
		return f, false
	}
	f.class = n.options.attribute(nl.TCA_U32_CLASSID).word(0)
	for key := n.options.attribute(nl.TCA_U32_SEL).from(sizeofSelector); len(key) >= sizeofKey; key = key.from(sizeofKey) {
		// A key is a mask, a value, and their offset from the end of the header.
		for i, mask := range key[:4] {
			at := ethernetHeader + int(int32(key.word(2))) + i
			if mask == 0 {
				continue
			}
			if at < 0 || at >= ethernetHeader {
				return f, false
			}
			f.mask[at], f.value[at] = mask, key[4+i]
		}
	}
	return f, f.class != 0
}

// describe notes in a queue which frames the filter sends there.
func (f filter) describe(q *Queue) {
	switch f.mask {
	case [ethernetHeader]byte{0xff, 0xff, 0xff}:
		q.DstPrefix = [3]byte(f.value[:3])
	case [ethernetHeader]byte{12: 0xff, 13: 0xff}:
		q.EthType = binary.BigEndian.Uint16(f.value[12:])
	}
}
