//go:build cgo

package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// Reserve 8 Mbit/s for a video stream, and give it back.
func Example() {
	ctx := context.Background()
	c, err := client.New(client.Options{Server: os.Getenv("SLUICE_SERVER")})
	if err != nil {
		log.Fatal(err)
	}
	decision, err := c.Request(ctx, []client.Request{{
		ID: "video", Src: "10.0.0.1", Dst: "10.0.0.2",
		Match:     client.Match{Protocol: client.UDP, DstPort: 5001},
		Bandwidth: 8 * network.Mbps, Priority: 100, Duration: time.Hour,
	}}, false)
	if err != nil {
		log.Fatal(err)
	}
	for _, flow := range decision.Admitted {
		fmt.Println(flow.ID, "is", flow.State, "with", flow.Bandwidth)
	}

	if err := c.Release(ctx, "video"); err != nil {
		log.Fatal(err)
	}
	_, err = c.Flow(ctx, "video")
	fmt.Println("gone:", errors.Is(err, client.ErrNotFound))
	// Output:
	// video is active with 8M
	// gone: true
}

// Ask which of three flows would fit on two paths of 10 Mbit/s.
func ExampleClient_Request_dryRun() {
	c, err := client.New(client.Options{Server: os.Getenv("SLUICE_SERVER")})
	if err != nil {
		log.Fatal(err)
	}
	var requests []client.Request
	for i, id := range []string{"bulk", "video", "voice"} {
		requests = append(requests, client.Request{
			ID: id, Src: "10.0.0.1", Dst: "10.0.0.2",
			Match:     client.Match{Protocol: client.UDP, DstPort: uint16(5000 + i)},
			Bandwidth: 8 * network.Mbps, Priority: int64(1 + 10*i),
		})
	}
	decision, err := c.Request(context.Background(), requests, true)
	if err != nil {
		log.Fatal(err)
	}
	for _, blocked := range decision.Blocked {
		fmt.Println(blocked.ID, "would be blocked")
	}
	// Output: bulk would be blocked
}

// Set a capacity, and find out that a switch's name is mistyped.
func ExampleClient_Capacities() {
	ctx := context.Background()
	c, err := client.New(client.Options{Server: os.Getenv("SLUICE_SERVER")})
	if err != nil {
		log.Fatal(err)
	}
	if err := c.SetCapacities(ctx, []client.Capacity{{Between: [2]string{"s1", "s22"}, Capacity: 5 * network.Mbps}}); err != nil {
		log.Fatal(err)
	}
	list, err := c.Capacities(ctx)
	if err != nil {
		log.Fatal(err)
	}
	for _, setting := range list.Capacities {
		fmt.Println(setting.Between, setting.Capacity, setting.Unmatched)
	}
	// Output: [s1 s22] 5M there is no switch s22; did you mean s2?
}

// Wait until a switch has connected.
func ExampleClient_Events() {
	c, err := client.New(client.Options{Server: os.Getenv("SLUICE_SERVER")})
	if err != nil {
		log.Fatal(err)
	}
	for event, err := range c.Events(context.Background(), 0, nil) {
		if err != nil {
			log.Fatal(err)
		}
		if event.Kind == client.EventSwitch {
			fmt.Println("a switch is there")
			break
		}
	}
	// Output: a switch is there
}

// Find the field for which a request was refused.
func ExampleError() {
	c, err := client.New(client.Options{Server: os.Getenv("SLUICE_SERVER")})
	if err != nil {
		log.Fatal(err)
	}
	_, err = c.Request(context.Background(), []client.Request{{
		Src: "10.0.0.1", Dst: "10.0.0.2", Match: client.Match{DstPort: 80}, Bandwidth: network.Mbps,
	}}, false)
	if refusal, ok := errors.AsType[*client.Error](err); ok {
		fmt.Println(refusal.Status, refusal.Field)
	}
	// Output: 422 flows[0].match.dst_port
}
