package lab

import (
	"context"
	"fmt"
	"strings"
)

// Attach points the switches at controllers, each given as Open vSwitch writes it: "tcp:127.0.0.1:6653".
func (l *Lab) Attach(ctx context.Context, switches []string, targets ...string) error {
	if len(switches) == 0 {
		return nil
	}
	command := []string{"ovs-vsctl"}
	for i, name := range switches {
		ids := make([]string, len(targets))
		for j, target := range targets {
			ids[j] = fmt.Sprintf("@c%d_%d", i, j)
			// Retry each second, as under Mininet, instead of backing off to eight.
			command = append(command, "--", "--id="+ids[j], "create", "Controller", fmt.Sprintf("target=%q", target), "max_backoff=1000")
		}
		command = append(command, "--", "set", "Bridge", name, "controller=["+strings.Join(ids, ",")+"]")
	}
	_, err := l.Output(ctx, Backplane, command...)
	return err
}

// Cut pulls a cable: both switches see their port go down.
func (l *Lab) Cut(ctx context.Context, link Link) error {
	return l.atBothEnds(ctx, link, "ip", "link set %s down")
}

// Restore undoes Cut.
func (l *Lab) Restore(ctx context.Context, link Link) error {
	return l.atBothEnds(ctx, link, "ip", "link set %s up")
}

// Silence makes a cable lose every packet while its ports stay up.
func (l *Lab) Silence(ctx context.Context, link Link) error {
	return l.atBothEnds(ctx, link, "tc", "qdisc add dev %s "+link.queue()+" pfifo limit 0")
}

// Unsilence undoes Silence.
func (l *Lab) Unsilence(ctx context.Context, link Link) error {
	return l.atBothEnds(ctx, link, "tc", "qdisc del dev %s "+link.queue())
}

// queue says where tc finds the queue of a cable's end: under whatever TCLink has put there.
func (l Link) queue() string {
	switch {
	case l.Delay > 0:
		return "parent 10:1"
	case l.Capacity > 0:
		return "parent 5:1"
	}
	return "root"
}

// atBothEnds runs ip or tc once for both ends, so that they change nearly at once.
func (l *Lab) atBothEnds(ctx context.Context, link Link, tool, format string) error {
	ends := link.Interfaces()
	cmd := l.Command(ctx, Backplane, tool, "-batch", "-")
	cmd.Stdin = strings.NewReader(fmt.Sprintf(format+"\n"+format+"\n", ends[0], ends[1]))
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s on %s and %s: %w: %s", tool, ends[0], ends[1], err, output)
	}
	return nil
}

// MoveHost plugs a host's cable into a new port of a switch. The host keeps its addresses and announces nothing.
func (l *Lab) MoveHost(ctx context.Context, name, to string) error {
	host := &l.Hosts[l.hostIndex(name)]
	port := l.nextPort(to)
	before, after := interfaceName(host.Switch, host.Port), interfaceName(to, port)
	for _, command := range [][]string{
		{"ovs-vsctl", "del-port", before},
		{"ip", "link", "set", before, "down"},
		{"ip", "link", "set", before, "name", after, "up"},
		{"ovs-vsctl", "add-port", to, after, "--", "set", "Interface", after, fmt.Sprintf("ofport_request=%d", port)},
	} {
		if _, err := l.Output(ctx, Backplane, command...); err != nil {
			return err
		}
	}
	host.Switch, host.Port = to, port
	return nil
}
