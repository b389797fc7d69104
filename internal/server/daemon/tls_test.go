package daemon_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/internal/testkit/servetest"
)

// selfSigned writes a file with a key and a certificate for loopback, which is its own authority.
func selfSigned(t *testing.T) string {
	t.Helper()
	public, private, keyErr := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate, certErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, marshalErr := x509.MarshalPKCS8PrivateKey(private)
	path := filepath.Join(t.TempDir(), "both.pem")
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := errors.Join(keyErr, certErr, marshalErr, os.WriteFile(path, both, 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTLS(t *testing.T) {
	t.Parallel()
	server, renewed, trusted, stranger := selfSigned(t), selfSigned(t), selfSigned(t), selfSigned(t)
	yaml := func(pair string) string {
		return fmt.Sprintf("http: {tls: {cert: %s, key: %[1]s}}\nopenflow: {tls: {cert: %[1]s, key: %[1]s, client_ca: %s}}", pair, trusted)
	}
	s := servetest.Start(t, yaml(server))
	dial := func(pair string) (*tls.Conn, error) {
		settings, err := config.TLS{Cert: pair, Key: pair, CA: server}.Load()
		if err != nil {
			t.Fatal(err)
		}
		return tls.Dial("tcp", s.OpenFlow, settings)
	}
	switches := func(ca string) (int, error) {
		c, err := client.New(client.Options{Server: s.URL, CA: ca})
		if err != nil {
			t.Fatal(err)
		}
		defer c.Close()
		status, err := c.Status(t.Context())
		return status.Switches, err
	}

	for _, pair := range []string{"", stranger} {
		// In TLS 1.3 a client hears of the refusal only when it reads.
		if conn, err := dial(pair); err == nil {
			if _, err := conn.Read(make([]byte, 1)); err == nil {
				t.Errorf("a switch with the certificate %q was greeted", pair)
			}
			conn.Close()
		}
	}
	var n emulate.Network
	defer n.Close()
	n.AddSwitch("s1", 1)
	if err := n.Connect(func() (net.Conn, error) { return dial(trusted) }); err != nil {
		t.Fatal(err)
	}
	servetest.Await(t, "the trusted switch", func() bool { count, _ := switches(server); return count == 1 })

	if s.Reload("") || !s.Reload(yaml(renewed)) {
		t.Fatal("a reload must renew certificates, and must not turn TLS off")
	}
	if count, err := switches(renewed); count != 1 || err != nil {
		t.Errorf("after the renewal: %d switches, error %v", count, err)
	}
	if _, err := switches(server); err == nil {
		t.Error("the old certificate is still served")
	}
}
