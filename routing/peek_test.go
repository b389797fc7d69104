package routing

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestPeekForetellsAndChangesNothing(t *testing.T) {
	for _, name := range Names() {
		ledger := build("ab bc cd da ac be ed", 12)
		peeked, twin := mustNew(t, name, ledger, LiveOptions()).(Peeker), mustNew(t, name, ledger, LiveOptions())
		random := rand.New(rand.NewPCG(1, 2))
		var held []network.Path
		foretold := 0
		const requests = 1500
		for range requests {
			pairs := []string{"ad", "bd", "ce", "ea"}
			r := request(pairs[random.IntN(len(pairs))], 1)
			peeked.Peek(request("db", 3))
			hint, _ := peeked.Peek(r)
			got, _ := peeked.Route(r)
			want, _ := twin.Route(r)
			if !slices.Equal(got, want) {
				t.Fatalf("%s: after peeks it takes %v, and without them %v", name, got, want)
			}
			if slices.Equal(hint, got) {
				foretold++
			}
			ledger.Reserve(got, 0, 1)
			held = append(held, got)
			if len(held) > 70 {
				ledger.Release(held[0], 0, 1)
				held = held[1:]
			}
		}
		// price learns from a request before it routes it.
		if foretold < requests && (name != "price" || foretold < requests*9/10) {
			t.Errorf("%s foretold %d of %d paths", name, foretold, requests)
		}
	}
}

func TestUnknownIDsAreRefused(t *testing.T) {
	for _, name := range Names() {
		ledger := build("ab bc", 10)
		leaf := ledger.Graph().AddLeaf("host", 0, 10)
		router := mustNew(t, name, ledger, Options{}).(Peeker)
		router.LinksChanged([]network.LinkID{-1, 99})
		for _, r := range []Request{{Src: -1, Dst: 1}, {Src: 0, Dst: 3}, {Src: leaf, Dst: 1}, {Src: 0, Dst: 1, Class: 1}} {
			_, routed := router.Route(r)
			_, peeked := router.Peek(r)
			if routed || peeked {
				t.Errorf("%s routes %+v", name, r)
			}
		}
	}
}
