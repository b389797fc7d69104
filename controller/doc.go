// Package controller connects admission to OpenFlow 1.3 switches. A program can
// embed one: see the example. Requests and answers are those of package client.
//
// A Controller keeps the switches' connections for as long as it runs. While it
// leads, it also has a loop: one goroutine that owns the parts under internal/.
// Each part has state of its own, takes events, and returns effects as data.
// The loop only carries one part's effects to the next.
//
// Read loop.go first, then carry.go for how the parts are joined.
package controller
