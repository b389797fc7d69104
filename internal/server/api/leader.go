package api

import (
	"fmt"
	"net/http"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

// noLeader says why nobody takes requests. Only a client that has passed the
// guards gets the details, which name etcd's addresses.
func (s *Server) noLeader(detailed bool) *problem {
	var fault *store.Fault
	if s.options.Fault != nil {
		fault = s.options.Fault()
	}
	const cutOff = "no controller leads, as far as this one can tell: %s"
	switch {
	case fault != nil && detailed:
		return problemf(http.StatusServiceUnavailable, cutOff, fault)
	case fault != nil:
		return problemf(http.StatusServiceUnavailable, cutOff, fault.Reason)
	}
	return problemf(http.StatusServiceUnavailable, "no controller leads at the moment; try again")
}

func (s *Server) ready(w http.ResponseWriter, _ *http.Request) {
	switch leader := s.options.Leader(); {
	case s.controller.Leading():
		fmt.Fprintln(w, "ok")
	case leader == "" || leader == s.options.Self:
		s.noLeader(false).write(w)
	default:
		p := problemf(http.StatusServiceUnavailable, "not leading: this controller is a standby")
		p.Reason = client.ReasonStandby
		p.write(w)
	}
}
