package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/lab"
	"github.com/sluice-sdn/sluice/network"
)

const reservation = 8 * network.Mbps

// A caller is one of the flows from h1 to h4.
type caller struct {
	id       string
	port     uint16
	priority int64
}

var (
	backup  = caller{"backup", 5001, 1}
	video   = caller{"video", 5002, 10}
	surgery = caller{"surgery", 5003, 100}
	update  = caller{"update", 5004, 1}
)

// sender is a caller's traffic.
type sender struct {
	caller
	*lab.Stream
}

// story plays the scenes. What it says of paths, states and rates, it has asked or measured.
type story struct {
	lab     *lab.Session
	out     *screen
	pace    time.Duration
	senders []sender
	cut     lab.Link
}

func (s *story) tell(ctx context.Context) error {
	scenes := []struct {
		title string
		play  func(context.Context) error
	}{
		{"Two flows each reserve 8 Mbit/s, and each gets a path", s.admitTwo},
		{"backup sends 20 Mbit/s; its meter holds it to what it reserved", s.exceed},
		{"The network is full, so a low priority is refused and told why", s.refuse},
		{"A high priority is not refused: it preempts the lowest", s.preempt},
		{"A cable under surgery is cut", s.cutCable},
		{"The cable is mended, and video returns by itself", s.mendCable},
		{"surgery ends, and backup returns by itself", s.release},
	}
	for i, scene := range scenes {
		s.out.heading(fmt.Sprintf("%d/%d  %s", i+1, len(scenes), scene.title))
		if err := scene.play(ctx); err != nil {
			return err
		}
		if err := s.watch(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s *story) admitTwo(ctx context.Context) error {
	if err := s.admit(ctx, backup); err != nil {
		return err
	}
	return s.admit(ctx, video)
}

func (s *story) exceed(ctx context.Context) error {
	if err := s.send(backup, 20*network.Mbps); err != nil {
		return err
	}
	// The meter first lets a burst through.
	return sleep(ctx, time.Second)
}

func (s *story) refuse(ctx context.Context) error {
	if err := s.send(backup, reservation); err != nil {
		return err
	}
	decision, err := s.request(ctx, update)
	if err == nil && len(decision.Blocked) == 0 {
		err = errors.New("a request that has no room was not blocked")
	}
	return err
}

func (s *story) preempt(ctx context.Context) error { return s.admit(ctx, surgery) }

func (s *story) cutCable(ctx context.Context) error {
	flow, err := s.lab.API.Flow(ctx, surgery.id)
	if err != nil {
		return err
	}
	s.cut = s.lab.Between(flow.Path[1], flow.Path[2])[0]
	stream := s.senders[s.senderIndex(surgery)]
	before := stream.Mark()
	if err := s.lab.Cut(ctx, s.cut); err != nil {
		return err
	}
	s.out.event(red, "✗", "%s–%s is down", s.cut.A, s.cut.B)
	if _, err := s.await(ctx, video, client.Waiting); err != nil {
		return err
	}
	if flow, err = s.await(ctx, surgery, client.Active); err != nil {
		return err
	}
	got := stream.Since(before)
	s.out.event(green, "↪", "surgery is rerouted over %s; packets lost: %d, a gap of %d ms",
		route(flow), got.Lost, got.LongestGap.Milliseconds())
	s.out.event(yellow, "↓", "video gives way, and waits")
	return nil
}

func (s *story) mendCable(ctx context.Context) error {
	if err := s.lab.Restore(ctx, s.cut); err != nil {
		return err
	}
	s.out.event(green, "✓", "%s–%s is up", s.cut.A, s.cut.B)
	return s.awaitReturn(ctx, video)
}

func (s *story) release(ctx context.Context) error {
	i := s.senderIndex(surgery)
	s.senders[i].Close()
	s.senders = slices.Delete(s.senders, i, i+1)
	if err := s.lab.API.Release(ctx, surgery.id); err != nil {
		return err
	}
	s.out.event(green, "✓", "surgery is released")
	return s.awaitReturn(ctx, backup)
}

// request asks for a caller's flow, and narrates the decision.
func (s *story) request(ctx context.Context, c caller) (client.Decision, error) {
	s.out.event(faint, "→", "%s asks for %s at priority %d", c.id, reservation, c.priority)
	start := time.Now()
	decision, err := s.lab.API.Request(ctx, []client.Request{{
		ID: c.id, Src: s.lab.Host("h1").IP.String(), Dst: s.lab.Host("h4").IP.String(),
		Match: client.Match{Protocol: client.UDP, DstPort: c.port}, Bandwidth: reservation, Priority: c.priority,
	}}, false)
	for _, flow := range decision.Admitted {
		s.out.event(green, "✓", "admitted over %s, and confirmed by the switches in %d ms", route(flow), time.Since(start).Milliseconds())
	}
	for _, preempted := range decision.Preempted {
		s.out.event(yellow, "↓", "%s is preempted, and waits", preempted.ID)
	}
	for _, blocked := range decision.Blocked {
		s.out.event(red, "✗", "blocked: %s", blocked.Reason)
	}
	return decision, err
}

func (s *story) admit(ctx context.Context, c caller) error {
	decision, err := s.request(ctx, c)
	if err != nil {
		return err
	}
	if len(decision.Admitted) == 0 {
		return fmt.Errorf("%s was not admitted: %+v", c.id, decision)
	}
	return s.send(c, reservation)
}

// send starts a caller's traffic, or changes its rate.
func (s *story) send(c caller, rate network.Bandwidth) error {
	i := s.senderIndex(c)
	if i >= 0 {
		s.senders[i].Close()
	}
	stream, err := s.lab.Send(lab.Traffic{From: "h1", To: "h4", Port: c.port, Rate: rate})
	if err != nil {
		return err
	}
	if i >= 0 {
		s.senders[i].Stream = stream
	} else {
		s.senders = append(s.senders, sender{c, stream})
	}
	return nil
}

func (s *story) senderIndex(c caller) int {
	return slices.IndexFunc(s.senders, func(other sender) bool { return other.caller == c })
}

func (s *story) stopTraffic() {
	for _, sender := range s.senders {
		sender.Close()
	}
}

func (s *story) awaitReturn(ctx context.Context, c caller) error {
	flow, err := s.await(ctx, c, client.Active)
	if err == nil {
		s.out.event(green, "↑", "%s is back, over %s", c.id, route(flow))
	}
	return err
}

// await waits until the switches have confirmed that a flow is in a state.
func (s *story) await(ctx context.Context, c caller, state client.FlowState) (client.Flow, error) {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	for {
		flow, err := s.lab.API.Flow(ctx, c.id)
		if err == nil && flow.State == state && flow.Installed {
			return flow, nil
		}
		if err = errors.Join(err, sleep(ctx, 20*time.Millisecond)); err != nil {
			return flow, fmt.Errorf("waiting for %s to be %s: %w", c.id, state, err)
		}
	}
}

// watch measures every sender for one scene, and shows the figures as they come in.
func (s *story) watch(ctx context.Context) error {
	rows := make([]row, len(s.senders))
	starts, ends := make([]lab.Mark, len(rows)), make([]lab.Mark, len(rows))
	for i, sender := range s.senders {
		flow, err := s.lab.API.Flow(ctx, sender.id)
		if err != nil {
			return err
		}
		rows[i].flow, starts[i] = flow, sender.Mark()
	}
	table := s.out.newTable()
	for end, last := time.Now().Add(s.pace), false; !last; {
		if err := sleep(ctx, 250*time.Millisecond); err != nil {
			return err
		}
		for i, sender := range s.senders {
			ends[i] = sender.Mark()
		}
		last = time.Now().After(end)
		for i, sender := range s.senders {
			rows[i].traffic = sender.Between(starts[i], ends[i])
		}
		table.show(rows, last)
	}
	return nil
}

func route(flow client.Flow) string { return strings.Join(flow.Path, " → ") }

func sleep(ctx context.Context, period time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(period):
		return nil
	}
}
