package etcdtest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
)

// Password is that of the users whom RequireLogin adds.
const Password = "secret"

// Certificate is self-signed, and serves as authority, server and client.
type Certificate struct {
	File, KeyFile string
	// Client trusts and presents the certificate.
	Client *tls.Config
}

// NewCertificate makes one for the address at which servers listen.
func NewCertificate(t testing.TB) Certificate {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(err)
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true,
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 2)},
	}
	template.Subject.CommonName = "test"
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(err)
	keyBytes, err := x509.MarshalPKCS8PrivateKey(key)
	must(err)
	dir, encoded := t.TempDir(), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	c := Certificate{File: filepath.Join(dir, "cert.pem"), KeyFile: filepath.Join(dir, "key.pem")}
	must(os.WriteFile(c.File, encoded, 0o600))
	must(os.WriteFile(c.KeyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyBytes}), 0o600))
	c.Client = &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}}}
	c.Client.RootCAs.AppendCertsFromPEM(encoded)
	return c
}

// Flags make a server serve HTTPS, and ask clients for the certificate.
func (c Certificate) Flags() []string {
	return []string{"--cert-file", c.File, "--key-file", c.KeyFile, "--trusted-ca-file", c.File, "--client-cert-auth"}
}

// Root returns a new client of the user root, which also works while etcd asks for no login.
func (s *Server) Root(config *tls.Config) *clientv3.Client {
	s.t.Helper()
	root, err := clientv3.New(clientv3.Config{
		Endpoints: []string{s.URL}, TLS: config, Username: "root", Password: Password, Logger: zap.NewNop(),
	})
	s.Must(root, err)
	s.t.Cleanup(func() { root.Close() })
	return root
}

// RequireLogin adds the users root and sluice, who may use only /sluice/.
func (s *Server) RequireLogin(config *tls.Config) {
	s.t.Helper()
	root, ctx := s.Root(config), s.t.Context()
	for _, name := range []string{"root", "sluice"} {
		s.Must(root.RoleAdd(ctx, name))
		s.Must(root.UserAdd(ctx, name, Password))
		s.Must(root.UserGrantRole(ctx, name, name))
	}
	s.Must(root.RoleGrantPermission(ctx, "sluice", "/sluice/", "/sluice0", clientv3.PermissionType(clientv3.PermReadWrite)))
	s.Must(root.AuthEnable(ctx))
}

// SetPassword changes that of the user sluice, whose tokens etcd then forgets.
func (s *Server) SetPassword(config *tls.Config, password string) {
	s.t.Helper()
	s.Must(s.Root(config).UserChangePassword(s.t.Context(), "sluice", password))
}

// Must ends the test if a call to etcd has failed.
func (s *Server) Must(_ any, err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}
