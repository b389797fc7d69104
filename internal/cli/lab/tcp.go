package lab

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// MeasureTCP sends as fast as one connection allows, and returns the rate of the payload that arrived.
func (l *Lab) MeasureTCP(from, to string, port uint16, period time.Duration) (network.Bandwidth, error) {
	address := netip.AddrPortFrom(l.Host(to).IP, port).String()
	var listener net.Listener
	if err := l.Enter(to, func() (err error) { listener, err = net.Listen("tcp4", address); return err }); err != nil {
		return 0, err
	}
	defer listener.Close()
	var sender net.Conn
	if err := l.Enter(from, func() (err error) { sender, err = net.DialTimeout("tcp4", address, 10*time.Second); return err }); err != nil {
		return 0, err
	}
	defer sender.Close()
	// What is unsent at the end must not load the network after the measurement.
	_ = sender.(*net.TCPConn).SetLinger(0)
	go func() {
		for block := make([]byte, 64<<10); ; {
			if _, err := sender.Write(block); err != nil {
				return
			}
		}
	}()

	_ = listener.(*net.TCPListener).SetDeadline(time.Now().Add(10 * time.Second))
	receiver, err := listener.Accept()
	if err != nil {
		return 0, err
	}
	defer receiver.Close()
	start := time.Now()
	_ = receiver.SetReadDeadline(start.Add(period))
	bytes, err := io.Copy(io.Discard, receiver)
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		return 0, errors.Join(errors.New("the connection ended early"), err)
	}
	return rate(8*bytes, time.Since(start)), nil
}
