package faults

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

func TestPacketInFloodStarvesNothing(t *testing.T) {
	l := diamond(t)
	c := l.Serve(t, "switches: {probe_interval: 200ms}")
	// Every packet for an address that no host has goes to the controller: 5000 a second.
	l.Exec(t, "h2", "ip", "neigh", "replace", "10.0.0.3", "lladdr", "02:00:00:00:00:99", "dev", "h2-eth0")
	l.Send(t, lab.Traffic{From: "h2", To: "h3", Port: 9, Rate: 50 * network.Mbps})
	for port := range uint16(30) {
		c.Admit(t, l.UDPFlow(fmt.Sprint("f", port), "h1", "h4", 1+port, "100k", 1))
		time.Sleep(100 * time.Millisecond)
	}
	if err := l.Ping("h1", "h4"); err != nil {
		t.Error(err)
	}
	if strings.Contains(c.Log.String(), "is down") {
		t.Error("a link was given up")
	}
	refused, handled := c.Metric(t, "sluice_limit_refusals_total", `limit="packet_ins_per_port"`), c.Metric(t, "sluice_packet_ins_total", `kind="other"`)
	if refused < handled {
		t.Errorf("%v packets were refused and %v reached the controller", refused, handled)
	}
}

func TestReload(t *testing.T) {
	t.Parallel()
	l := lab.Start(t, lab.Cables(0, "s1-s2"))
	c := l.Serve(t, "default_capacity: 10M")
	c.Admit(t, l.UDPFlow("high", "h1", "h2", 5001, "4M", 100))
	c.Admit(t, l.UDPFlow("low", "h1", "h2", 5002, "4M", 1))

	c.Reload(t, "default_capacity: 5M\nadmission: {solver: magic}")
	c.AwaitLog(t, "admission.solver")
	if capacity := c.Topology(t).Links[0].Capacity; capacity != 10*network.Mbps {
		t.Errorf("half of a bad config was taken: the capacity is %s", capacity)
	}
	c.Reload(t, "default_capacity: 5M")
	c.AwaitFlow(t, "low", client.Waiting)
	c.AwaitFlow(t, "high", client.Active)
}

func TestSwitchesNeedTheirCertificate(t *testing.T) {
	t.Parallel()
	l, pki := lab.Start(t, lab.Cables(0, "s1-s2")), t.TempDir()
	certify := func(name string) (cert, key string) {
		cert, key = filepath.Join(pki, name+".crt"), filepath.Join(pki, name+".key")
		l.Exec(t, lab.Backplane, "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
			"-subj", "/CN="+name, "-days", "1", "-out", cert, "-keyout", key)
		return cert, key
	}
	controllerCert, controllerKey := certify("controller")
	switchCert, switchKey := certify("switch")
	strangerCert, strangerKey := certify("stranger")
	c := l.NewController(t, fmt.Sprintf("openflow: {tls: {cert: %s, key: %s, client_ca: %s}}", controllerCert, controllerKey, switchCert))
	c.Start(t)
	attach := func(cert, key string) {
		l.Vsctl(t, "set-ssl", key, cert, controllerCert)
		if err := l.Lab.Attach(t.Context(), l.Switches, "ssl:"+c.OpenFlow); err != nil {
			t.Fatal(err)
		}
	}

	attach(strangerCert, strangerKey)
	c.AwaitLog(t, "certificate")
	if switches := c.Topology(t).Switches; len(switches) > 0 {
		t.Fatalf("strangers got in: %+v", switches)
	}
	attach(switchCert, switchKey)
	c.AwaitDiscovery(t)
	c.Do(http.MethodPost, "/v1/flows", l.UDPFlow("f", "h1", "h2", 1, "1M", 1)).Decode(t, http.StatusCreated, nil)
}
