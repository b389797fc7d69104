package pipeline

import "github.com/sluice-sdn/sluice/internal/switches/openflow"

// Label names one leg of one route. It is never 0.
type Label uint32

const maxLabel = 1<<24 - 1

var (
	labelPrefix = openflow.MAC{0x0e, 0x51, 0xce}
	labelMask   = openflow.MAC{0xff, 0xff, 0xff}
)

// IsLabel reports whether an address is in the range of labels, which no host may use.
func IsLabel(mac openflow.MAC) bool { return mac.Masked(labelMask) == labelPrefix }

func (l Label) mac() openflow.MAC {
	return openflow.MAC{labelPrefix[0], labelPrefix[1], labelPrefix[2], byte(l >> 16), byte(l >> 8), byte(l)}
}

func (l Label) group() uint32 { return FirstGroup | uint32(l) }

// takeLabel gives a route the label that it had before a restart, if that is to be had, or else the next that is free.
func (p *Pipeline) takeLabel(route *Route, former Label) Label {
	label := former & maxLabel
	for label == 0 || p.routes[label] != nil {
		p.lastLabel = (p.lastLabel + 1) & maxLabel
		label = p.lastLabel
	}
	p.routes[label] = route
	return label
}
