package config

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
)

// TLS names PEM files. The zero value means no TLS.
type TLS struct {
	Cert, Key string
	// CA signs the certificates of the other side.
	CA string
}

// Enabled reports whether any file is named.
func (t TLS) Enabled() bool { return t != TLS{} }

// Load reads the files, for a server or a client. It returns nil if TLS is not
// enabled. A server with a CA demands a certificate of every client.
func (t TLS) Load() (*tls.Config, error) {
	if !t.Enabled() {
		return nil, nil
	}
	loaded := &tls.Config{MinVersion: tls.VersionTLS12}
	if (t.Cert == "") != (t.Key == "") {
		return nil, errors.New("cert and key go together")
	}
	if t.Cert != "" {
		pair, err := tls.LoadX509KeyPair(t.Cert, t.Key)
		if err != nil {
			return nil, fmt.Errorf("certificate %s with key %s: %w", t.Cert, t.Key, err)
		}
		loaded.Certificates = []tls.Certificate{pair}
	}
	if t.CA != "" {
		pem, err := os.ReadFile(t.CA)
		if err != nil {
			return nil, err
		}
		pool := x509.NewCertPool()
		if !pool.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate", t.CA)
		}
		loaded.RootCAs, loaded.ClientCAs, loaded.ClientAuth = pool, pool, tls.RequireAndVerifyClientCert
	}
	return loaded, nil
}
