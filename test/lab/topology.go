package lab

import (
	"fmt"
	"strings"

	base "github.com/sluice-sdn/sluice/internal/cli/lab"
	"github.com/sluice-sdn/sluice/network"
)

// Topology describes a lab. Add to one with AddHost and AddLink before it starts.
type Topology = base.Topology

// Cables joins switches s1 to sN as listed, such as "s1-s2"; a repeat is a parallel link.
// Host hN, with address 10.0.0.N, is on port 1 of sN. Capacity 0 leaves the cables unshaped.
func Cables(capacity network.Bandwidth, cables ...string) *Topology {
	t := withHosts(1)
	ends := make([][2]int, len(cables))
	for i, cable := range cables {
		if _, err := fmt.Fscanf(strings.NewReader(cable), "s%d-s%d", &ends[i][0], &ends[i][1]); err != nil {
			panic(fmt.Sprintf("lab: the cable %q is not like s1-s2", cable))
		}
		for len(t.Switches) < max(ends[i][0], ends[i][1]) {
			t.AddHost(name(len(t.Switches) + 1))
		}
	}
	for _, end := range ends {
		t.AddLink(name(end[0]), name(end[1]), capacity)
	}
	return t
}

// Linear is a chain of switches, with hosts as in Cables.
func Linear(switches int, capacity network.Bandwidth) *Topology {
	t := withHosts(switches)
	for n := 1; n < switches; n++ {
		t.AddLink(name(n), name(n+1), capacity)
	}
	return t
}

// Tree is a binary tree with s1 at its root, and hosts as in Cables.
func Tree(switches int, capacity network.Bandwidth) *Topology {
	t := withHosts(switches)
	for n := 2; n <= switches; n++ {
		t.AddLink(name(n/2), name(n), capacity)
	}
	return t
}

// Torus is a square grid whose edges wrap round, with hosts as in Cables.
func Torus(side int, capacity network.Bandwidth) *Topology {
	t := withHosts(side * side)
	at := func(row, column int) string { return name(row%side*side + column%side + 1) }
	for row := range side {
		for column := range side {
			t.AddLink(at(row, column), at(row, column+1), capacity)
			t.AddLink(at(row, column), at(row+1, column), capacity)
		}
	}
	return t
}

func withHosts(switches int) *Topology {
	t := new(Topology)
	for n := 1; n <= switches; n++ {
		t.AddHost(name(n))
	}
	return t
}

func name(n int) string { return fmt.Sprintf("s%d", n) }
