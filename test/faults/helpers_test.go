package faults

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/test/lab"
)

// diamond has two paths of 10M from h1 to h4.
func diamond(t *testing.T) *lab.Lab {
	return lab.Start(t, lab.Cables(10*network.Mbps, "s1-s2", "s2-s4", "s1-s3", "s3-s4"))
}

// send starts 1M from h1 to h4, and returns once it arrives.
func send(t *testing.T, l *lab.Lab, port uint16) *lab.Stream {
	stream := l.Send(t, lab.Traffic{From: "h1", To: "h4", Port: port, Rate: network.Mbps})
	lab.AwaitDelivery(t, stream)
	return stream
}

// lossless fails the test if a stream loses a packet during the action, or in the second after it.
func lossless(t *testing.T, action func(), streams ...*lab.Stream) {
	t.Helper()
	marks := make([]func() lab.Result, len(streams))
	for i, stream := range streams {
		mark := stream.Mark()
		marks[i] = func() lab.Result { return stream.Since(mark) }
	}
	action()
	time.Sleep(time.Second)
	for i, result := range marks {
		if got := result(); got.Lost > 0 || got.Sent == 0 {
			t.Errorf("stream %d: %v", i, got)
		}
	}
}

// placement is what must survive of the flows.
func placement(flows []client.Flow) (lines []string) {
	for _, f := range flows {
		lines = append(lines, fmt.Sprint(f.ID, " ", f.State, f.Links, f.BackupLinks))
	}
	return lines
}

func checkPlacement(t *testing.T, c *lab.Controller, want []string) {
	t.Helper()
	if got := placement(c.Flows(t)); !slices.Equal(got, want) {
		t.Errorf("flows:\n%q\nwant:\n%q", got, want)
	}
	for _, link := range c.Topology(t).Links {
		if link.Reserved > link.Capacity {
			t.Errorf("overbooked: %+v", link)
		}
	}
}

func awaitRecovery(t *testing.T, c *lab.Controller) {
	t.Helper()
	c.AwaitDiscovery(t)
	lab.Eventually(t, func() error {
		if status := c.Status(t); status.Recovering {
			return fmt.Errorf("%+v", status)
		}
		return nil
	})
}

func onPath(f client.Flow, path []string) error {
	if !f.Installed || !slices.Equal(f.Path, path) {
		return fmt.Errorf("want it installed on %v: %+v", path, f)
	}
	return nil
}

func linkState(t *testing.T, c *lab.Controller, id string) client.LinkState {
	links := c.Topology(t).Links
	return links[slices.IndexFunc(links, func(link client.Link) bool { return link.ID == id })].State
}

func awaitLink(t *testing.T, c *lab.Controller, id string, states ...client.LinkState) {
	t.Helper()
	lab.Eventually(t, func() error {
		if state := linkState(t, c, id); !slices.Contains(states, state) {
			return fmt.Errorf("link %s is %s, want %v", id, state, states)
		}
		return nil
	})
}
