package bench

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/offline/generate"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

// scaleLab is a Waxman network of emulated switches, each with a host, and its controller.
type scaleLab struct {
	b        *testing.B
	network  *emulate.Network
	process  *exec.Cmd
	args     []string
	openflow string
	url      string
	log      lab.Log
}

func mustSucceed(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func waxmanSwitches(b *testing.B) *emulate.Network {
	graph, err := generate.Waxman(generate.WaxmanOptions{Nodes: scaleSwitches, Degree: 4, Seed: 1})
	mustSucceed(b, err)
	n := &emulate.Network{}
	b.Cleanup(n.Close)
	for i := range scaleSwitches {
		n.AddHost(fmt.Sprint("h", i+1), n.AddSwitch(fmt.Sprint("s", i+1), uint64(i+1)))
	}
	switches := n.Switches()
	for id := range network.LinkID(graph.NumLinks()) {
		if link := graph.Link(id); link.From < link.To {
			n.AddCable(switches[link.From], switches[link.To])
		}
	}
	return n
}

func freeAddress(b *testing.B) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	mustSucceed(b, err)
	defer listener.Close()
	return listener.Addr().String()
}

func startScaleLab(b *testing.B) *scaleLab {
	dir, address := b.TempDir(), freeAddress(b)
	s := &scaleLab{b: b, network: waxmanSwitches(b), openflow: freeAddress(b), url: "http://" + address}
	config := filepath.Join(dir, "sluice.yaml")
	mustSucceed(b, os.WriteFile(config, []byte("default_capacity: 10G"), 0o600))
	s.args = []string{"serve", "--config", config, "--data", filepath.Join(dir, "data"), "--openflow", s.openflow, "--http", address}
	b.Cleanup(func() {
		if s.stop(); b.Failed() {
			b.Log(strings.Join(regexp.MustCompile(`.*(WARN|ERROR|disconnected|is down).*`).FindAllString(s.log.String(), 20), "\n"))
		}
	})
	s.start()
	s.await(func(status client.Status) bool { return status.LinksUp == 2*len(s.network.Cables()) })
	time.Sleep(time.Second)
	// Hosts announce themselves one at a time, as they would when they boot.
	for _, h := range s.network.Hosts() {
		h.SendARP(h.IP)
		time.Sleep(10 * time.Millisecond)
	}
	s.await(func(status client.Status) bool { return status.Hosts == scaleSwitches })
	time.Sleep(time.Second)
	return s
}

func (s *scaleLab) start() {
	s.process = exec.Command(lab.Binary(s.b), s.args...)
	s.process.Stderr = &s.log
	mustSucceed(s.b, s.process.Start())
	s.await(func(client.Status) bool { return true })
	mustSucceed(s.b, s.network.Connect(func() (net.Conn, error) { return net.Dial("tcp", s.openflow) }))
}

func (s *scaleLab) stop() {
	if s.process != nil {
		_ = s.process.Process.Kill()
		_ = s.process.Wait()
		s.process = nil
	}
}

// restart kills the controller, and returns the time until its successor has checked every switch and may change none.
func (s *scaleLab) restart() time.Duration {
	mods := func() (total int) {
		for _, sw := range s.network.Switches() {
			total += sw.Mods().Flows + sw.Mods().Meters
		}
		return total
	}
	// Flows return to the repaired cables in the background, and then the meters come to rest.
	for seen := -1; seen != mods(); time.Sleep(5 * time.Second) {
		seen = mods()
	}
	s.stop()
	before := mods()
	took := stopwatch(func() {
		s.start()
		s.await(func(status client.Status) bool { return !status.Recovering && status.ActiveFlows == scaleFlows })
	})
	if time.Sleep(3 * time.Second); mods() != before {
		s.b.Errorf("the restart rewrote %d entries", mods()-before)
	}
	return took
}

func (s *scaleLab) await(reached func(client.Status) bool) {
	s.b.Helper()
	lab.Eventually(s.b, func() error {
		if status := s.status(); status.Since.IsZero() || !reached(status) {
			return fmt.Errorf("%+v", status)
		}
		return nil
	})
}

// status is empty while the controller does not answer.
func (s *scaleLab) status() (status client.Status) {
	if response, err := http.Get(s.url + "/v1/status"); err == nil {
		defer response.Body.Close()
		if response.StatusCode == http.StatusOK {
			mustSucceed(s.b, json.NewDecoder(response.Body).Decode(&status))
		}
	}
	return status
}

func (s *scaleLab) peakMegabytes() float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	mustSucceed(s.b, err)
	kibibytes, err := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	mustSucceed(s.b, err)
	return kibibytes * 1024 / 1e6
}

// copyRules is the limit for any controller: the time that empty switches need to take the same rules and meters, ready encoded.
func (s *scaleLab) copyRules() time.Duration {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	mustSucceed(s.b, err)
	defer listener.Close()
	var loads []func() error
	empty := waxmanSwitches(s.b).Switches()
	for i, sw := range s.network.Switches() {
		messages := openflow.Append(nil, 0, openflow.Hello13())
		for _, meter := range sw.Meters() {
			messages = openflow.Append(messages, 0, openflow.MeterMod{Meter: meter})
		}
		for _, rule := range sw.Rules() {
			messages = openflow.Append(messages, 0, openflow.FlowMod{Rule: rule})
		}
		messages = openflow.Append(messages, 0, openflow.BarrierRequest{})
		theirs, err := net.Dial("tcp", listener.Addr().String())
		mustSucceed(s.b, err)
		empty[i].Attach(theirs)
		ours, err := listener.Accept()
		mustSucceed(s.b, err)
		loads = append(loads, func() error { return sendAndConfirm(ours, messages) })
	}
	return stopwatch(func() {
		var senders errgroup.Group
		for _, load := range loads {
			senders.Go(load)
		}
		mustSucceed(s.b, senders.Wait())
	})
}

func sendAndConfirm(conn net.Conn, messages []byte) error {
	defer conn.Close()
	_, err := conn.Write(messages)
	for reader := openflow.NewReader(conn); err == nil; {
		var reply openflow.Message
		if _, reply, err = reader.Read(); reply == (openflow.BarrierReply{}) {
			break
		}
	}
	return err
}
