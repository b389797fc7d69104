package controller

import (
	"net/netip"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// parsedRequest is a valid request, whose addresses hide their text.
type parsedRequest struct {
	client.Request
	Src, Dst netip.Addr
}

func parseRequests(requests []client.Request) ([]parsedRequest, error) {
	parsed := make([]parsedRequest, len(requests))
	for i, r := range requests {
		if err := validate.Request(r); err != nil {
			err.Index = i
			return nil, err
		}
		parsed[i] = parsedRequest{r, netip.MustParseAddr(r.Src), netip.MustParseAddr(r.Dst)}
	}
	return parsed, nil
}
