// Demo shows real packets obeying Sluice's decisions, in a lab of its own. "make demo" runs it.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/sluice-sdn/sluice/internal/cli/lab"
	"github.com/sluice-sdn/sluice/network"
)

func main() {
	sluice := flag.String("sluice", "bin/sluice", "the sluice `command`")
	pace := flag.Duration("pace", 4*time.Second, "how long to measure each scene")
	stay := flag.Bool("stay", false, "stay up under load afterwards, until interrupted")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	out := newScreen(os.Stdout)
	err := run(ctx, out, *sluice, *pace, *stay)
	interrupted := ctx.Err() != nil
	stop()
	if err != nil && !interrupted {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
	out.say("\nThe lab is gone, and has left nothing behind.")
}

func run(ctx context.Context, out *screen, sluice string, pace time.Duration, stay bool) error {
	sluice, err := filepath.Abs(sluice)
	if err != nil {
		return err
	}
	out.heading("Sluice: bandwidth by priority, on real Open vSwitch")
	out.say("Starting a Mininet lab of its own…")
	session, err := lab.Open(ctx, diamond(), lab.Options{Sluice: sluice, Stdio: lab.Stdio{Err: os.Stderr}})
	if err != nil {
		return err
	}
	defer session.Close()
	out.say("It is up, on Open vSwitch's %s datapath.", session.Datapath)
	out.say(drawing)
	out.say("Sluice has found the loop by itself. Watch along at %s", out.paint(bold, session.URL+"/"))

	story := &story{lab: session, out: out, pace: pace}
	defer story.stopTraffic()
	if err := story.tell(ctx); err != nil {
		return err
	}
	if !stay {
		out.say("\nTo keep the lab up under load and explore its page: %s", out.paint(bold, "make demo STAY=1"))
		return nil
	}
	return stayUnderLoad(ctx, session, out, sluice)
}

const drawing = `
               ┌──── s2 ────┐
    h1 ── s1 ──┤            ├── s4 ── h4      two paths of 10 Mbit/s
               └──── s3 ────┘
`

func diamond() *lab.Topology {
	t := new(lab.Topology)
	for _, name := range []string{"s1", "s2", "s3", "s4"} {
		t.AddHost(name)
	}
	for _, cable := range [][2]string{{"s1", "s2"}, {"s2", "s4"}, {"s1", "s3"}, {"s3", "s4"}} {
		t.AddLink(cable[0], cable[1], 10*network.Mbps)
	}
	return t
}

func stayUnderLoad(ctx context.Context, session *lab.Session, out *screen, sluice string) error {
	// The load runs between the hosts that the controller has heard from.
	for _, host := range session.Hosts[1:] {
		if _, err := session.Output(ctx, host.Name, "ping", "-c", "1", "-W", "5", session.Hosts[0].IP.String()); err != nil {
			return err
		}
	}
	out.heading("Staying up, with random requests from 'sluice load'")
	out.say("The page:      %s", out.paint(bold, session.URL+"/"))
	out.say("The decisions: bin/sluice events --server %s", session.URL)
	out.say("Ctrl-C ends the lab.")
	_, err := session.Output(ctx, lab.Backplane, sluice, "load", "--server", "http://"+lab.HTTPAddress,
		"--rate", "2", "--hold", "10s", "--bandwidth", "1M-4M", "--duration", "168h")
	return err
}
