package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
)

// inputFlags are the flags of every command that reads a network file.
type inputFlags struct {
	// network is the value of --network, or "".
	network string
	// options also serve for the command's other files.
	options netfile.Options
}

// addInputFlags gives a command --network and the flags that say how to read files.
func addInputFlags(cmd *cobra.Command) *inputFlags {
	in := new(inputFlags)
	in.options.Warn = func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "sluice: warning:", message) }
	flags := cmd.Flags()
	flags.StringVar(&in.network, "network", "", "the network: a GraphML, GML, CSV, JSON or YAML `file`, or - for standard input")
	flags.Var((*bandwidthFlag)(&in.options.DefaultCapacity), "default-capacity", "capacity of the links that state none, such as 1G")
	flags.Var(newChoice(&in.options.Edges, map[string]netfile.Direction{"directed": netfile.Directed, "undirected": netfile.Undirected}),
		"edges", "whether a listed link runs one way or both (default: as the file says)")
	flags.Var(newChoice(&in.options.Decimal, map[string]byte{"point": '.', "comma": ','}),
		"decimal", "decimal mark in CSV files (default: as their numbers show)")
	flags.Func("encoding", "code `page` of files that are not Unicode, such as windows-1250", func(label string) error {
		if in.options.Encoding = label; !netfile.KnownEncoding(label) {
			return errors.New("unknown code page; try a name like windows-1250, iso-8859-2 or shift_jis")
		}
		return nil
	})
	return in
}

// readNetwork reads the file of --network, which must be given.
func (in *inputFlags) readNetwork() (*network.Graph, error) {
	if in.network == "" {
		return nil, usagef("give a network with --network FILE")
	}
	return netfile.ReadNetwork(in.network, in.options)
}

// readNetworkAndTraffic reads the files of --network and --traffic, which must both be given.
func (in *inputFlags) readNetworkAndTraffic(traffic string) (*network.Graph, []network.Demand, error) {
	if err := in.checkSecondFile("traffic", traffic); err != nil {
		return nil, nil, err
	}
	return netfile.ReadNetworkAndTraffic(in.network, traffic, in.options)
}

func (in *inputFlags) checkSecondFile(flag, path string) error {
	switch {
	case in.network == "":
		return usagef("give a network with --network FILE")
	case path == "":
		return usagef("give the %s with --%s FILE", flag, flag)
	case path == "-" && in.network == "-":
		return usagef("--network and --%s cannot both be standard input", flag)
	}
	return nil
}

// bandwidthFlag is a flag for a rate above zero, such as 10M.
type bandwidthFlag network.Bandwidth

func (b *bandwidthFlag) Type() string   { return "rate" }
func (b *bandwidthFlag) String() string { return network.Bandwidth(*b).String() }

func (b *bandwidthFlag) Set(text string) error {
	rate, err := network.ParseBandwidth(text)
	if err == nil && rate == 0 {
		return errors.New("it must be above 0")
	}
	*b = bandwidthFlag(rate)
	return err
}

// choice is a flag that takes one of a few words.
type choice[T comparable] struct {
	target *T
	values map[string]T
}

func newChoice[T comparable](target *T, values map[string]T) choice[T] {
	return choice[T]{target, values}
}

func (c choice[T]) Type() string { return strings.Join(slices.Sorted(maps.Keys(c.values)), "|") }

func (c choice[T]) String() string {
	for word, value := range c.values {
		if value == *c.target {
			return word
		}
	}
	return ""
}

func (c choice[T]) Set(word string) error {
	value, known := c.values[word]
	if !known {
		return fmt.Errorf("it must be one of %s", strings.ReplaceAll(c.Type(), "|", ", "))
	}
	*c.target = value
	return nil
}
