package store

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/sluice-sdn/sluice/internal/testkit/etcdtest"
)

func TestEtcdWithPassword(t *testing.T) {
	t.Parallel()
	server := etcdtest.Start(t, "--bcrypt-cost=4")
	options := EtcdOptions{Endpoints: []string{server.URL}}
	admin, ctx := operator(t, options), t.Context()
	must := func(_ any, err error) { t.Helper(); check(t, err) }
	for _, name := range []string{"root", "sluice"} {
		must(admin.RoleAdd(ctx, name))
		must(admin.UserAdd(ctx, name, "secret"))
		must(admin.UserGrantRole(ctx, name, name))
	}
	must(admin.RoleGrantPermission(ctx, "sluice", "/sluice/", "/sluice0", clientv3.PermissionType(clientv3.PermReadWrite)))
	must(admin.AuthEnable(ctx))

	refused := func(want error) {
		t.Helper()
		_, err := join(t, options, "x").Lead(ctx)
		wantError(t, err, want)
	}
	refused(rpctypes.ErrUserEmpty)
	options.Username, options.Password = "sluice", "wrong"
	refused(rpctypes.ErrAuthFailed)
	options.Password, options.Prefix = "secret", "/other"
	refused(rpctypes.ErrPermissionDenied)

	options.Prefix = ""
	must(RestoreEtcd(ctx, options, flows(100), false))
	a := join(t, options, "a")
	first := lead(t, a)
	// A restart makes etcd forget its tokens.
	server.Stop()
	waitLost(t, first)
	next := standBy(t, a)
	server.Restart()
	wantRecords(t, load(t, next()), flows(100))
}

// selfSigned makes one certificate that serves as authority, server and client.
func selfSigned(t *testing.T) (config *tls.Config, certFile, keyFile string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true,
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 2)},
	}
	template.Subject.CommonName = "test"
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	check(t, err)
	keyBytes, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	certFile, keyFile = filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	check(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), 0o600))
	check(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyBytes}), 0o600))
	config = &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{{Certificate: [][]byte{cert}, PrivateKey: key}}}
	config.RootCAs.AppendCertsFromPEM(contents(t, certFile))
	return config, certFile, keyFile
}

func TestEtcdWithTLS(t *testing.T) {
	t.Parallel()
	config, cert, key := selfSigned(t)
	server := etcdtest.Start(t, "--cert-file", cert, "--key-file", key, "--trusted-ca-file", cert, "--client-cert-auth")
	write(t, lead(t, join(t, EtcdOptions{Endpoints: []string{server.URL}, TLS: config}, "a")), flows(1)...)

	plain := strings.Replace(server.URL, "https", "http", 1)
	if _, err := OpenEtcd(EtcdOptions{Endpoints: []string{plain}, TLS: config}); err == nil {
		t.Error("TLS settings are accepted for an http:// endpoint")
	}
	distrustful := join(t, EtcdOptions{Endpoints: []string{server.URL}}, "b")
	check(t, distrustful.awaitClient(context.Background()))
	eventually(t, "the error names the certificate", func() bool {
		return strings.Contains(distrustful.noAnswer().Error(), "unknown authority")
	})
}
