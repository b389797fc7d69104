//go:build !linux

package qdisc

type namespaces struct{}

func (*Reader) read([]Port) (map[Port]Shaper, error) { return map[Port]Shaper{}, nil }
