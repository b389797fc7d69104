package lab

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"

	base "github.com/sluice-sdn/sluice/internal/cli/lab"
)

// Shell runs commands, which must succeed, on a host or the Backplane.
func (l *Lab) Shell(t testing.TB, host, format string, args ...any) string {
	t.Helper()
	return l.Exec(t, host, "sh", "-ec", fmt.Sprintf(format, args...))
}

// Readdress gives a host another address, such as 192.168.1.10/24, and a default route unless the gateway is "".
func (l *Lab) Readdress(t testing.TB, host, prefix, gateway string) {
	t.Helper()
	l.Shell(t, host, "ip -4 addr flush dev %s-eth0; ip addr add %s dev %[1]s-eth0", host, prefix)
	if gateway != "" {
		l.Shell(t, host, "ip route add default via %s", gateway)
	}
	i := slices.IndexFunc(l.Hosts, func(h base.Host) bool { return h.Name == host })
	l.Hosts[i].IP = netip.MustParsePrefix(prefix).Addr()
}

// Adopt hands one host's interface, such as h4-eth0, to another host, without its addresses.
func (l *Lab) Adopt(t testing.TB, host, by string) {
	t.Helper()
	l.Shell(t, host, "ip link set %s-eth0 netns /proc/%d/root/run/netns/%s", host, l.PID(), by)
	l.Shell(t, by, "ip link set %s-eth0 up", host)
}

// MakeRouter joins two hosts into a router under the first one's name, with an address on each of their ports.
func (l *Lab) MakeRouter(t testing.TB, host, prefix, other, otherPrefix string) {
	t.Helper()
	l.Readdress(t, host, prefix, "")
	l.Adopt(t, other, host)
	l.Shell(t, host, `ip addr add %s dev %s-eth0
		sysctl -qw net.ipv4.ip_forward=1 net.ipv4.conf.all.arp_ignore=1 net.ipv6.conf.all.forwarding=1`, otherPrefix, other)
}

// MakeBridge joins hosts into an ordinary bridge, br0, which has the first one's name and IP address.
func (l *Lab) MakeBridge(t testing.TB, host string, others ...string) {
	t.Helper()
	l.Shell(t, host, `ip link add br0 type bridge mcast_snooping 0; ip -4 addr flush dev %s-eth0; ip link set %[1]s-eth0 master br0
		ip addr add %s/8 dev br0; ip link set br0 up`, host, l.Host(host).IP)
	if !l.OnKernel() {
		l.Shell(t, host, "ethtool -K br0 tx off")
	}
	for _, other := range others {
		l.Adopt(t, other, host)
		l.Shell(t, host, "ip link set %s-eth0 master br0", other)
	}
}
