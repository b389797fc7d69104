package lab

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"

	"github.com/sluice-sdn/sluice/network"
)

const (
	// A frame of 10,000 bits, headers included: 8M is 800 packets a second.
	frameBits     = 10_000
	headerBytes   = 14 + 20 // of Ethernet and IP, which each fragment has
	payloadBytes  = frameBits/8 - headerBytes - 8
	fragmentBytes = 1480
	// A sender that was kept off the CPU skips its turn rather than send a burst that a meter would punish.
	longestCatchUp = 10 * time.Millisecond
	// A packet that has not arrived by then is lost.
	longestFlight = 250 * time.Millisecond
)

// Traffic describes a stream of UDP packets between two hosts.
type Traffic struct {
	From, To string
	Port     uint16
	// Rate counts whole Ethernet frames, as meters do.
	Rate network.Bandwidth
	// SrcPort 0 takes any.
	SrcPort uint16
	DSCP    uint8
	// Payload is the size of each datagram, from 8 bytes. With 0 a frame has 10,000 bits.
	Payload int
}

// datagramBits counts all the frames of a datagram.
func datagramBits(payload int) int64 {
	bytes := payload + 8
	fragments := (bytes + fragmentBytes - 1) / fragmentBytes
	return 8 * int64(bytes+fragments*headerBytes)
}

// Stream sends numbered packets at an even pace and notes which arrive.
type Stream struct {
	payload          int
	interval         time.Duration
	sender, receiver *net.UDPConn
	running          sync.WaitGroup

	mu sync.Mutex
	// arrived has an entry for each packet sent.
	arrived []bool
}

// Mark is a moment in a stream.
type Mark struct {
	packet int
	time   time.Time
}

// Result is the fate of the packets that a stream sent between two moments.
type Result struct {
	Sent, Lost int
	// Offered is the rate that was really sent; on a busy machine it is below the rate asked for.
	Offered, Rate network.Bandwidth
	// LongestGap is the longest run of lost packets, as the time it took to send them.
	LongestGap time.Duration
}

// Loss is the share of packets lost, from 0 to 1.
func (r Result) Loss() float64 { return float64(r.Lost) / float64(max(r.Sent, 1)) }

func (r Result) String() string {
	return fmt.Sprintf("%.2f of %.2f Mbit/s arrived; %d of %d packets lost; longest gap %v",
		float64(r.Rate)/1e6, float64(r.Offered)/1e6, r.Lost, r.Sent, r.LongestGap)
}

// Send starts a stream, which runs until it is closed.
func (l *Lab) Send(traffic Traffic) (*Stream, error) {
	if traffic.Rate <= 0 {
		return nil, errors.New("a stream needs a rate")
	}
	s := &Stream{payload: max(8, cmp.Or(traffic.Payload, payloadBytes))}
	s.interval = time.Second * time.Duration(datagramBits(s.payload)) / time.Duration(traffic.Rate)
	var err error
	if s.receiver, err = l.listenUDP(traffic.To, traffic.Port); err != nil {
		return nil, err
	}
	if s.sender, err = l.listenUDP(traffic.From, traffic.SrcPort); err != nil {
		s.receiver.Close()
		return nil, err
	}
	if err := ipv4.NewConn(s.sender).SetTOS(int(traffic.DSCP) << 2); err != nil {
		s.Close()
		return nil, err
	}
	to := netip.AddrPortFrom(l.Host(traffic.To).IP, traffic.Port)
	s.running.Go(s.receive)
	s.running.Go(func() { s.send(to) })
	return s, nil
}

func (l *Lab) listenUDP(host string, port uint16) (conn *net.UDPConn, err error) {
	err = l.Enter(host, func() error {
		if conn, err = net.ListenUDP("udp4", &net.UDPAddr{Port: int(port)}); err != nil {
			return fmt.Errorf("%s: %w", host, err)
		}
		// Room for seconds of packets, so that a late reader is not taken for a lossy network.
		raw, err := conn.SyscallConn()
		if err != nil {
			return err
		}
		return raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 16<<20) })
	})
	return conn, err
}

func (s *Stream) send(to netip.AddrPort) {
	payload := make([]byte, s.payload)
	for due := time.Now(); ; due = due.Add(s.interval) {
		time.Sleep(time.Until(due))
		if time.Since(due) > longestCatchUp {
			due = time.Now()
		}
		s.mu.Lock()
		binary.BigEndian.PutUint64(payload, uint64(len(s.arrived)))
		s.arrived = append(s.arrived, false)
		s.mu.Unlock()
		// Any other error is the network's, and shows as loss.
		if _, err := s.sender.WriteToUDPAddrPort(payload, to); errors.Is(err, net.ErrClosed) {
			return
		}
	}
}

func (s *Stream) receive() {
	source := uint16(s.sender.LocalAddr().(*net.UDPAddr).Port)
	var number [8]byte
	for {
		n, from, err := s.receiver.ReadFromUDPAddrPort(number[:])
		if errors.Is(err, net.ErrClosed) {
			return
		}
		s.mu.Lock()
		if packet := binary.BigEndian.Uint64(number[:]); n == len(number) && from.Port() == source && packet < uint64(len(s.arrived)) {
			s.arrived[packet] = true
		}
		s.mu.Unlock()
	}
}

// Mark returns the present moment.
func (s *Stream) Mark() Mark {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Mark{packet: len(s.arrived), time: time.Now()}
}

// Measure watches the stream for a while.
func (s *Stream) Measure(period time.Duration) Result {
	start := s.Mark()
	time.Sleep(period)
	return s.Since(start)
}

// Since reports on the packets sent since a mark.
func (s *Stream) Since(start Mark) Result { return s.Between(start, s.Mark()) }

// Between reports on the packets sent between two marks, waiting for those still in flight.
func (s *Stream) Between(start, end Mark) Result {
	for {
		last := time.Since(end.time) > longestFlight
		s.mu.Lock()
		result := s.summarize(s.arrived[start.packet:end.packet], end.time.Sub(start.time))
		s.mu.Unlock()
		if result.Lost == 0 || last {
			return result
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func (s *Stream) summarize(arrived []bool, period time.Duration) Result {
	result := Result{Sent: len(arrived)}
	var gap time.Duration
	for _, ok := range arrived {
		if ok {
			gap = 0
			continue
		}
		result.Lost++
		gap += s.interval
		result.LongestGap = max(result.LongestGap, gap)
	}
	result.Offered = rate(int64(result.Sent)*datagramBits(s.payload), period)
	result.Rate = rate(int64(result.Sent-result.Lost)*datagramBits(s.payload), period)
	return result
}

func rate(bits int64, period time.Duration) network.Bandwidth {
	return network.Bandwidth(float64(bits) / max(period, 1).Seconds())
}

// Close stops the stream.
func (s *Stream) Close() {
	s.sender.Close()
	s.receiver.Close()
	s.running.Wait()
}
