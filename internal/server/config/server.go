package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/endpoint"
)

// Server holds the settings of the process around the controller.
type Server struct {
	// Data is the state's directory. Empty means DefaultDataDir.
	Data     string
	Log      Log
	OpenFlow OpenFlow
	HTTP     HTTP
	Etcd     Etcd
}

// Log takes its values from LogLevels and LogFormats.
type Log struct{ Level, Format string }

// The values of Log.
var (
	LogLevels  = []string{"debug", "info", "warn", "error"}
	LogFormats = []string{"text", "json"}
)

// OpenFlow says where switches connect.
type OpenFlow struct {
	// Listen, if empty, means whichever of DefaultOpenFlow are free.
	Listen []string
	TLS    TLS
}

// DefaultOpenFlow has the registered port and the older one that many labs still use.
var DefaultOpenFlow = []string{"127.0.0.1:6653", "127.0.0.1:6633"}

// HTTP says where the API listens and whom it serves.
type HTTP struct {
	Listen string
	TLS    TLS
	Tokens Tokens
	// AllowUnauthenticated permits listening beyond loopback without tokens.
	AllowUnauthenticated bool
	// AllowedHosts are further DNS names under which an API without tokens answers.
	AllowedHosts []string
}

// Tokens are the API's bearer tokens. With none, the API is open.
type Tokens struct{ ReadOnly, ReadWrite []string }

// Any reports whether the API asks for a token.
func (t Tokens) Any() bool { return len(t.ReadOnly)+len(t.ReadWrite) > 0 }

// Etcd replaces the data directory, if it has endpoints.
type Etcd struct {
	Endpoints []string
	Prefix    string
	// Advertise is the URL to which standbys send clients while this process leads.
	Advertise string
	TLS       TLS
	// Username and Password are for an etcd that has authentication turned on.
	Username, Password string
	// KeepHistory leaves compacting and defragmenting etcd to its operator.
	KeepHistory bool
}

func defaultServer() Server {
	return Server{
		Log:  Log{Level: "info", Format: "text"},
		HTTP: HTTP{Listen: endpoint.DefaultHTTP},
		Etcd: Etcd{Prefix: "/sluice"},
	}
}

// DefaultDataDir follows systemd, and otherwise the XDG base directories.
func DefaultDataDir() (string, error) {
	if dirs := filepath.SplitList(os.Getenv("STATE_DIRECTORY")); len(dirs) > 0 {
		return dirs[0], nil
	}
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "sluice"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("no place for the state (%w); name a directory with --data", err)
	}
	return filepath.Join(home, ".local", "state", "sluice"), nil
}

// CheckExposure refuses an API that other machines could use without a token, unless that was asked for.
func (h HTTP) CheckExposure() error {
	host, _, _ := net.SplitHostPort(h.Listen)
	addr, _ := netip.ParseAddr(host)
	if host == "localhost" || addr.IsLoopback() || h.Tokens.Any() || h.AllowUnauthenticated {
		return nil
	}
	return fmt.Errorf("the API would listen on %s, beyond loopback, without a token; "+
		"set http.tokens in the config, or pass --allow-unauthenticated", h.Listen)
}

// CheckAddress checks the form of an address to listen on.
func CheckAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return fmt.Errorf("%q is not HOST:PORT, as in 127.0.0.1:6653 or :6653", address)
	}
	return nil
}

// minTokenLength stops only the tokens that could be guessed by hand.
const minTokenLength = 8

// checkToken never quotes the token, since errors are logged.
func checkToken(token string) error {
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("a token must be printable ASCII without spaces")
	}
	if len(token) < minTokenLength {
		return fmt.Errorf("a token needs at least %d characters; make one with: openssl rand -hex 16", minTokenLength)
	}
	return nil
}
