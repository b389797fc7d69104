package hosts

import (
	"net/netip"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// Changed says that a host is new, or differs in one of its exported fields.
type Changed struct{ Host *Host }

// Gone says that a host is no longer known.
type Gone struct{ Station part.Station }

// Silent asks the switches to flood the frames for a station that has not been heard, until it is Changed or Gone.
type Silent struct{ Station part.Station }

// Displaced says that an address has appeared, moved or gone, so that its flows must follow.
type Displaced struct{ IP netip.Addr }

// Deliver asks to send a frame out of one port.
type Deliver struct {
	To   part.End
	Data []byte
}

// Flood asks to send a frame out of every edge port that it could reach, but the one it came from, if any.
type Flood struct {
	From part.End
	Data []byte
}
