package lab

import (
	"maps"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// Socket is a UDP socket on a host, for both versions of IP and for broadcasts. It counts the texts that it receives.
type Socket struct {
	conn *net.UDPConn

	mu     sync.Mutex
	counts map[string]int
}

// Listen opens a Socket, which ends with the test.
func (l *Lab) Listen(t testing.TB, host string, port int) *Socket {
	t.Helper()
	s := &Socket{counts: map[string]int{}}
	check(t, l.Enter(host, func() (err error) {
		s.conn, err = net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv6unspecified, Port: port})
		return err
	}))
	raw, err := s.conn.SyscallConn()
	check(t, err)
	check(t, raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 16<<20) }))
	var reading sync.WaitGroup
	reading.Go(s.receive)
	t.Cleanup(func() {
		s.conn.Close()
		reading.Wait()
	})
	return s
}

func (s *Socket) receive() {
	buffer := make([]byte, 2000)
	for {
		n, err := s.conn.Read(buffer)
		if err != nil {
			return
		}
		s.mu.Lock()
		s.counts[unix.ByteSliceToString(buffer[:n])]++
		s.mu.Unlock()
	}
}

// Send sends a text, padded to a frame of about 10,000 bits, count times at an interval.
// A host without a route sends nothing, which is no error.
func (s *Socket) Send(to netip.AddrPort, text string, count int, interval time.Duration) {
	payload := make([]byte, 1200)
	copy(payload, text)
	for range count {
		_, _ = s.conn.WriteToUDPAddrPort(payload, to)
		time.Sleep(interval)
	}
}

// Counts returns how often each text has arrived.
func (s *Socket) Counts() map[string]int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.counts)
}
