package reach

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap/zaptest"

	"github.com/sluice-sdn/sluice/controller"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

// fabric is the switches of a lab. Devices are plugged into it, and into each other.
type fabric interface {
	// cable joins two switches. It is spare if it closes a loop.
	cable(a, b int, spare bool)
	// plug returns a function that takes the jack to a new port of another switch.
	plug(j *jack, at int, spare, local bool) (move func(to int))
	wire(a, b *jack)
	// settle lets some time pass, and every frame arrive.
	settle(time.Duration)
}

// wires carries frames from jack to jack, one at a time.
type wires struct {
	t       *testing.T
	pending []func()
}

func (w *wires) wire(a, b *jack) {
	a.send = func(frame []byte) { w.pending = append(w.pending, func() { b.receive(frame) }) }
	b.send = func(frame []byte) { w.pending = append(w.pending, func() { a.receive(frame) }) }
}

// drain calls collect, which may add frames, until none is left.
func (w *wires) drain(collect func()) {
	const storm = 20_000
	for frames := 0; ; frames++ {
		if len(w.pending) == 0 {
			collect()
		}
		if len(w.pending) == 0 {
			return
		}
		if frames > storm {
			w.t.Fatal("frames go round a loop")
		}
		next := w.pending[0]
		w.pending = w.pending[1:]
		next()
	}
}

// learningSwitches leave out the spare links, as a spanning tree does.
type learningSwitches struct {
	wires
	switches [maxSwitches]bridge
}

func (f *learningSwitches) cable(a, b int, spare bool) {
	if !spare {
		f.wire(f.switches[a].addJack(), f.switches[b].addJack())
	}
}

func (f *learningSwitches) plug(j *jack, at int, spare, _ bool) func(int) {
	port := f.switches[at].addJack()
	if !spare {
		f.wire(j, port)
	}
	return func(to int) {
		port.send = nil
		port = f.switches[to].addJack()
		f.wire(j, port)
	}
}

func (f *learningSwitches) settle(time.Duration) { f.drain(func() {}) }

// reserved marks a datagram that must be carried by a flow wherever it passes the switches.
const reserved = "reserved datagram"

// sluice is a controller on emulated switches. It needs a testing/synctest bubble.
type sluice struct {
	wires
	*controller.Controller
	net      emulate.Network
	switches []*emulate.Switch
	taps     map[*emulate.Host]*jack
	store    controller.Store
	stop     func()
}

func newSluice(t *testing.T, switches int) *sluice {
	f := &sluice{wires: wires{t: t}, taps: map[*emulate.Host]*jack{}, store: store.NewMemory()}
	for n := 1; n <= switches; n++ {
		f.switches = append(f.switches, f.net.AddSwitch(fmt.Sprint("s", n), uint64(n)))
	}
	return f
}

// start also restarts the controller, on the same store.
func (f *sluice) start(config controller.Config) {
	if f.stop != nil {
		f.stop()
	}
	c, listener := controller.New(controller.Options{Config: config, Store: f.store, Log: zaptest.NewLogger(f.t)}), emulate.Listen()
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = c.Serve(listener) })
	running.Go(func() {
		if err := c.Run(ctx); err != nil {
			f.t.Error(err)
		}
	})
	f.Controller, f.stop = c, func() {
		cancel()
		listener.Close()
		running.Wait()
		f.net.Close()
	}
	if err := f.net.Connect(listener.Dial); err != nil {
		f.t.Fatal(err)
	}
	f.settle(time.Second)
}

func (f *sluice) cable(a, b int, _ bool) { f.net.AddCable(f.switches[a], f.switches[b]) }

func (f *sluice) plug(j *jack, at int, _, local bool) func(int) {
	add := f.net.AddHost
	if local {
		add = f.net.AddLocalHost
	}
	tap := add("tap", f.switches[at]).Tap()
	f.taps[tap] = j
	j.send = func(frame []byte) {
		trace := tap.SendBytes(frame)
		if trace.Outcome == emulate.Looped || trace.Ambiguous {
			f.t.Errorf("%v", trace)
		}
		labelled := func(matched emulate.RuleMatched) bool { return uint32(matched.Rule.Cookie) != 0 }
		if bytes.Contains(frame, []byte(reserved)) && trace.Outcome == emulate.Delivered && !slices.ContainsFunc(trace.Rules, labelled) {
			f.t.Errorf("part of a flow's way is best effort: %v", trace)
		}
	}
	return func(to int) { tap.MoveTo(f.switches[to]) }
}

func (f *sluice) settle(period time.Duration) {
	for end := time.Now().Add(period); ; time.Sleep(100 * time.Millisecond) {
		f.drain(f.collect)
		if !time.Now().Before(end) {
			return
		}
	}
}

func (f *sluice) collect() {
	synctest.Wait()
	for _, tap := range f.net.Hosts() {
		for _, frame := range tap.TakeFrames() {
			f.pending = append(f.pending, func() { f.taps[tap].receive(frame) })
		}
	}
}

// during runs a call that may need the devices to answer.
func (f *sluice) during(call func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		call()
	}()
	for f.settle(0); ; f.settle(time.Millisecond) {
		select {
		case <-done:
			return
		default:
		}
	}
}
