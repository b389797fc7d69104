package e2e

import (
	"bytes"
	"encoding/binary"
	"net"
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// lldpSocket reads and writes whole LLDP frames on a host.
func (b testbed) lldpSocket(t *testing.T, host string) (socket *os.File) {
	t.Helper()
	protocol := binary.NativeEndian.Uint16([]byte{0x88, 0xcc})
	must(t, b.Enter(host, func() error {
		device, err := net.InterfaceByName(host + "-eth0")
		if err != nil {
			return err
		}
		fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, int(protocol))
		if err != nil {
			return err
		}
		socket = os.NewFile(uintptr(fd), "lldp")
		t.Cleanup(func() { socket.Close() })
		return unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: protocol, Ifindex: device.Index})
	}))
	return socket
}

// forgedProbes has h1 claim that its port leads to h4's, with all that h1 can know.
func (b testbed) forgedProbes(t *testing.T) {
	socket := b.lldpSocket(t, "h1")
	must(t, socket.SetReadDeadline(time.Now().Add(time.Minute)))
	genuine := make([]byte, 1514)
	n, err := socket.Read(genuine)
	must(t, err)
	genuine = genuine[:n]

	forgeries := [][]byte{
		frame.NewProber([]byte("a guess")).Probe(4, 1, openflow.MAC{2, 0, 0, 0, 0, 1}, time.Now()),
		genuine,
		genuine[:20],
	}
	// The probe names switch 1; one of these changes makes it name switch 4.
	for i := 14; i < len(genuine); i++ {
		if genuine[i] == 1 || genuine[i] == '1' {
			altered := bytes.Clone(genuine)
			altered[i] += 3
			forgeries = append(forgeries, altered)
		}
	}
	for _, forgery := range forgeries {
		_, err := socket.Write(forgery)
		must(t, err)
	}
	// This ARP follows the forgeries to the controller, so its answer shows that they have been handled.
	b.Exec(t, "h1", "ip", "neighbour", "flush", "all")
	must(t, b.Ping("h1", "h4"))

	if links := b.c.Topology(t).Links; len(links) != 2*len(b.Links) {
		t.Errorf("want only the %d real links: %+v", 2*len(b.Links), links)
	}
	b.PingAll(t)
}
