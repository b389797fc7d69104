package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/server/config"
)

// access is what a token grants, and what a route needs.
type access int

const (
	public access = iota
	readOnly
	readWrite
)

// policy is the part of the config that decides who is served.
type policy struct {
	tokens []token
	hosts  []string
	limits config.Limits
}

// token is kept as a digest, so that comparing it reveals not even its length.
type token struct {
	digest [sha256.Size]byte
	grants access
}

func newPolicy(c config.Config, self string) *policy {
	p := &policy{limits: c.Limits, hosts: slices.Clone(c.Server.HTTP.AllowedHosts)}
	for grants, secrets := range map[access][]string{readOnly: c.Server.HTTP.Tokens.ReadOnly, readWrite: c.Server.HTTP.Tokens.ReadWrite} {
		for _, secret := range secrets {
			p.tokens = append(p.tokens, token{sha256.Sum256([]byte(secret)), grants})
		}
	}
	if name, err := os.Hostname(); err == nil {
		p.hosts = append(p.hosts, name)
	}
	if u, err := url.Parse(self); err == nil {
		p.hosts = append(p.hosts, u.Hostname())
	}
	return p
}

// grants says what the bearer of an Authorization header may do.
func (p *policy) grants(authorization string) access {
	if len(p.tokens) == 0 {
		return readWrite
	}
	scheme, secret, _ := strings.Cut(authorization, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return public
	}
	digest, granted := sha256.Sum256([]byte(strings.TrimSpace(secret))), int(public)
	for _, t := range p.tokens {
		granted = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(digest[:], t.digest[:]), int(t.grants), granted)
	}
	return access(granted)
}

// trustsHost stops DNS rebinding, in which a web page points its own name at
// this address and so becomes the same origin. Nobody can register an address,
// a name without dots or one under localhost, and such a page has no token.
func (p *policy) trustsHost(hostPort string) bool {
	if len(p.tokens) > 0 {
		return true
	}
	host := strings.ToLower((&url.URL{Host: hostPort}).Hostname())
	if _, err := netip.ParseAddr(host); err == nil || !strings.Contains(host, ".") {
		return true
	}
	host = strings.TrimSuffix(host, ".")
	return host == "localhost" || strings.HasSuffix(host, ".localhost") ||
		slices.ContainsFunc(p.hosts, func(allowed string) bool { return strings.EqualFold(allowed, host) })
}

// guardAll stands before every route.
func (s *Server) guardAll(next http.Handler) http.Handler {
	origins := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		switch {
		case r.Context().Value(surplusKey{}) != nil:
			w.Header().Set("Connection", "close")
			w.Header().Set("Retry-After", "1")
			problemf(http.StatusServiceUnavailable, "too many connections; limits.http_connections is %d", s.policy.Load().limits.HTTPConnections).write(w)
		case origins.Check(r) != nil:
			problemf(http.StatusForbidden, "a web page from another origin may not change anything").write(w)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// require lets through the clients that have the access.
func (s *Server) require(needed access, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		p := s.policy.Load()
		switch granted := p.grants(r.Header.Get("Authorization")); {
		case !p.trustsHost(r.Host):
			problemf(http.StatusForbidden, "the host name %.100q is not trusted; use the address, add the name to http.allowed_hosts, or set http.tokens", r.Host).write(w)
		case granted == public:
			w.Header().Set("WWW-Authenticate", `Bearer realm="sluice"`)
			problemf(http.StatusUnauthorized, "this controller needs a valid bearer token").write(w)
		case granted < needed:
			problemf(http.StatusForbidden, "this token is read-only").write(w)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// onLeader sends the clients of a standby to the leader.
func (s *Server) onLeader(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.controller.Leading() {
			next.ServeHTTP(w, r)
			return
		}
		// A process that was elected but is still loading must not redirect to itself.
		if leader := s.options.Leader(); leader != "" && leader != s.options.Self {
			w.Header().Set("Location", strings.TrimSuffix(leader, "/")+r.URL.RequestURI())
			status := http.StatusTemporaryRedirect
			// A browser lets the web page neither follow nor read a redirect to another origin.
			if r.Header.Get("X-Requested-With") == "sluice-page" {
				status = http.StatusMisdirectedRequest
			}
			problemf(status, "this controller is a standby; the leader is %s", leader).write(w)
			return
		}
		w.Header().Set("Retry-After", "1")
		s.noLeader(true).write(w)
	})
}
