package flows

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

const (
	// A new prefix that leaves up to so many bits open is asked for its first maxSearches addresses.
	sweptBits4, sweptBits6 = 16, 64
	// The second round reaches the hosts that answer only a question of the last resort.
	leastRounds = 2
	maxRounds   = int(hostTimeout / lastResortAfter)
)

// sweeping is how far an order is with asking for the silent hosts of its new prefixes.
type sweeping struct {
	rounds int
	until  time.Time
	done   bool
}

// sweep reports whether an order must wait for answers. It goes on asking while a prefix has no host at all.
func (s *Flows) sweep(o *order) bool {
	state := &o.sweeping
	if state.done || state.rounds > 0 && s.Now().Before(state.until) {
		return !state.done
	}
	var asked map[part.Address]bool
	for i := range o.requests {
		r := &o.requests[i]
		if !r.selector.HasPrefix() || s.byID[r.ID] != nil || state.rounds >= maxRounds {
			continue
		}
		forward := s.directions(r)[0]
		if _, lacks := s.prefixWay(forward); len(lacks) == 0 && state.rounds >= leastRounds {
			continue
		}
		if asked == nil {
			asked = map[part.Address]bool{}
		}
		src, dst := forward.sides()
		s.sweepSide(src, asked, state.rounds > 0)
		s.sweepSide(dst, asked, state.rounds > 0)
	}
	state.done = len(asked) == 0
	if !state.done {
		state.rounds, state.until = state.rounds+1, s.Now().Add(lastResortAfter)
	}
	return !state.done
}

func (s *Flows) sweepSide(end side, asked map[part.Address]bool, lastResort bool) {
	ip, free := end.prefix.Addr(), end.prefix.Addr().BitLen()-end.prefix.Bits()
	if free > sweptBits6 || ip.Is4() && free > sweptBits4 {
		return
	}
	for n := 0; n < maxSearches && end.prefix.Contains(ip) && len(asked) < 4*maxSearches; n, ip = n+1, ip.Next() {
		if address := (part.Address{VLAN: end.vlan, IP: ip}); !asked[address] && s.Hosts.Find(address) == nil {
			asked[address] = true
			s.out.Emit(hosts.Question{For: address, Near: end.other.Addr(), LastResort: lastResort})
		}
	}
}
