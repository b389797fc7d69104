package store

import (
	"crypto/tls"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

func wantFault(t *testing.T, s Shared, reason string) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		fault := s.Fault()
		if fault != nil && strings.Contains(fault.Reason, reason) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("fault %v, want %q", fault, reason)
		}
	}
}

func TestEtcdWithTLS(t *testing.T) {
	t.Parallel()
	cert, other := etcdtest.NewCertificate(t), etcdtest.NewCertificate(t)
	secure, plain := etcdtest.Start(t, cert.Flags()...).URL, etcdtest.Start(t).URL
	write(t, lead(t, join(t, EtcdOptions{Endpoints: []string{secure}, TLS: cert.Client}, "a")), flows(1)...)

	if _, err := OpenEtcd(EtcdOptions{Endpoints: []string{plain}, TLS: cert.Client}); err == nil {
		t.Error("TLS settings are accepted for an http:// endpoint")
	}
	reach := func(url string, config *tls.Config) Shared {
		return join(t, EtcdOptions{Endpoints: []string{url}, TLS: config, Username: "sluice", Password: "any"}, "b")
	}
	for reason, s := range map[string]Shared{
		"check etcd.tls.ca":  reach(secure, other.Client),
		"out of date":        reach(secure, &tls.Config{RootCAs: cert.Client.RootCAs, Time: func() time.Time { return time.Now().Add(24 * time.Hour) }}),
		"etcd.tls.cert":      reach(secure, &tls.Config{RootCAs: cert.Client.RootCAs}),
		"says https://":      reach(strings.Replace(secure, "https", "http", 1), nil),
		"should say http://": reach(strings.Replace(plain, "http", "https", 1), cert.Client),
	} {
		wantFault(t, s, reason)
	}
}

func TestFaultFollowsAnOutage(t *testing.T) {
	t.Parallel()
	members := etcdtest.StartCluster(t, 2, "--heartbeat-interval=50", "--election-timeout=500")
	a := join(t, EtcdOptions{Endpoints: []string{members[0].URL}}, "a")
	members[1].Stop()
	wantFault(t, a, "no quorum")
	members[1].Restart()
	eventually(t, "the fault is gone", func() bool { return a.Fault() == nil })
	members[0].Freeze()
	wantFault(t, a, "does not answer")
	members[0].Stop()
	wantFault(t, a, "unreachable")
}
