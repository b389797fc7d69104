package lab

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/sluice-sdn/sluice/client"
)

// Where "sluice serve" listens by default, here on the Backplane.
const (
	OpenFlowAddress = "127.0.0.1:6653"
	HTTPAddress     = "127.0.0.1:8653"
)

// Config adds the capacities of the shaped cables to a controller's config, which may be empty.
// A config that has links of its own is returned as it is.
func (t *Topology) Config(base []byte) ([]byte, error) { return t.config(base, false) }

// config can also state the cables' delays, which a controller otherwise has to find out.
func (t *Topology) config(base []byte, withDelays bool) ([]byte, error) {
	config := map[string]any{}
	if err := yaml.Unmarshal(base, &config); err != nil {
		return nil, err
	}
	if config["links"] != nil || len(t.Capacities()) == 0 {
		return base, nil
	}
	var links []map[string]any
	for _, link := range t.Links {
		if link.Capacity == 0 {
			continue
		}
		entry := map[string]any{"between": []string{link.A, link.B}, "port": link.APort, "capacity": link.Capacity.String()}
		if withDelays && link.Delay > 0 {
			entry["delay"] = link.Delay.String()
		}
		links = append(links, entry)
	}
	if config == nil {
		config = map[string]any{}
	}
	config["links"] = links
	return yaml.Marshal(config)
}

// AwaitListener waits until a process accepts connections at an address on the Backplane.
func (l *Lab) AwaitListener(ctx context.Context, p *Process, address string) error {
	return poll(ctx, func() (bool, error) {
		select {
		case <-p.Ended():
			return false, errors.Join(fmt.Errorf("ended before it listened on %s", address), p.Wait())
		default:
		}
		conn, err := l.Dial(ctx, "tcp", address)
		if err == nil {
			conn.Close()
		}
		return err == nil, nil
	})
}

// Discovered returns nil if a controller sees every switch and cable working, and otherwise what it lacks.
func (t *Topology) Discovered(seen client.Topology) error {
	switches, links := 0, 0
	for _, s := range seen.Switches {
		if s.Connected {
			switches++
		}
	}
	for _, link := range seen.Links {
		if link.State == client.Up {
			links++
		}
	}
	if switches != len(t.Switches) || links != 2*len(t.Links) {
		return fmt.Errorf("the controller sees %d of %d switches and %d of %d directed links", switches, len(t.Switches), links, 2*len(t.Links))
	}
	return nil
}

func poll(ctx context.Context, done func() (bool, error)) error {
	for {
		if ok, err := done(); ok || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
	}
}
