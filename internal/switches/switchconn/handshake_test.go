package switchconn

import (
	"errors"
	"net"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

func TestSilentPeerIsGreetedLate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ours, peer := net.Pipe()
		ended := make(chan error)
		go func() { _, err := Accept(ours); ended <- err }()
		reader := openflow.NewReader(peer)
		readWithin := func(limit time.Duration) (openflow.Message, error) {
			if err := peer.SetReadDeadline(time.Now().Add(limit)); err != nil {
				return nil, err
			}
			_, message, err := reader.Read()
			return message, err
		}

		if message, err := readWithin(time.Second); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("a check that the port is open got %+v, %v", message, err)
		}
		if message, err := readWithin(greetAfter); message != openflow.Hello13() {
			t.Errorf("a switch that waits for a hello got %+v, %v", message, err)
		}
		_ = peer.Close()
		if err := <-ended; !errors.Is(err, ErrEmpty) {
			t.Errorf("Accept: %v", err)
		}
	})
}
