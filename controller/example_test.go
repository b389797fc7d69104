package controller_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller"
	"github.com/sluice-sdn/sluice/network"
)

// A program can run a controller itself, and call it without HTTP.
func Example() {
	config := controller.DefaultConfig()
	config.DefaultCapacity = 10 * network.Mbps
	// Add a Store from OpenStore to keep the flows across restarts.
	c := controller.New(controller.Options{Config: config})

	// Switches look for a controller on port 6653. This example takes any free port.
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	defer listener.Close()
	go func() {
		if err := c.Serve(listener); err != nil {
			log.Fatal(err)
		}
	}()

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go func() {
		if err := c.Run(ctx); err != nil {
			log.Fatal(err)
		}
	}()
	for !c.Leading() {
		time.Sleep(time.Millisecond)
	}

	video := client.Request{
		ID: "video", Src: "10.0.0.1", Dst: "10.0.0.2", Match: client.Match{Protocol: client.UDP, DstPort: 5001},
		Bandwidth: 8 * network.Mbps, Priority: 100,
	}
	decision, err := c.Request(ctx, []client.Request{video}, false)
	if err != nil {
		fmt.Println(err) // as here, where no switch has connected
	}
	for _, flow := range decision.Admitted {
		fmt.Println(flow.ID, "runs on", flow.Path)
	}
	// Output: src: no host answers ARP for 10.0.0.1 on the 0 connected switches; if it lies behind a router, give the config the subnets and their gateways
}
