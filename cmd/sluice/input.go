package main

import (
	"errors"
	"fmt"
	"strconv"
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
	cmd     *cobra.Command
}

// addInputFlags gives a command --network and the flags that say how to read files.
func addInputFlags(cmd *cobra.Command) *inputFlags {
	in := &inputFlags{cmd: cmd}
	in.options.Warn = warner(cmd)
	flags := cmd.Flags()
	flags.StringVar(&in.network, "network", "", "the network's `file` (GraphML, GML, DOT, SNDlib, REPETITA, MiniEdit, CSV, JSON or YAML), or - for standard input")
	flags.Func("default-capacity", "`rate` of the links that state none, such as 1G", func(text string) error {
		_, err := strconv.ParseFloat(text, 64)
		in.options.BareDefault = err == nil
		return (*bandwidthFlag)(&in.options.DefaultCapacity).Set(text)
	})
	flags.Func("unit", "`unit` of the numbers that the files give none, such as M or Gbit/s", func(text string) (err error) {
		if in.options.Unit, err = network.ParseBandwidth("1 " + strings.TrimPrefix(text, "1")); err != nil {
			return errors.New("it must be k, M, G or T, with or without bit/s")
		}
		return nil
	})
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

// addMatrixFlags gives a command the flags that say how to read traffic matrices.
func addMatrixFlags(cmd *cobra.Command, options *netfile.Options) {
	cmd.Flags().Func("matrix", "which matrix of a series to read: a `number` from 1, or peak (default peak)", func(text string) error {
		if text == "peak" {
			options.Matrix = netfile.PeakMatrix
			return nil
		}
		options.Matrix, _ = strconv.Atoi(text)
		if options.Matrix < 1 {
			return errors.New("it must be a number from 1, or peak")
		}
		return nil
	})
	cmd.Flags().Var(newChoice(&options.NodeOrder, map[string]netfile.NodeOrder{"file": netfile.FileOrder, "name": netfile.NameOrder}),
		"node-order", "order of the nodes in a matrix without labels: as in the network's file, or by name")
}

// readNetwork reads the file of --network, which must be given.
func (in *inputFlags) readNetwork() (*network.Graph, error) {
	if in.network == "" {
		return nil, usagef("give a network with --network FILE")
	}
	return untilSignal(in.cmd.Context(), func() (*network.Graph, error) { return netfile.ReadNetwork(in.network, in.options) })
}

// readNetworkAndHosts also returns the hosts that the file has, if any.
func (in *inputFlags) readNetworkAndHosts() (*network.Graph, []netfile.Host, error) {
	return bothUntilSignal(in.cmd.Context(), func() (*network.Graph, []netfile.Host, error) {
		return netfile.ReadNetworkAndHosts(in.network, in.options)
	})
}

// readNodesAndTraffic reads the files of --network and --traffic. Without the second, the first must hold the traffic.
func (in *inputFlags) readNodesAndTraffic(traffic string) (*netfile.Nodes, []network.Demand, error) {
	if err := in.checkSecondFile("traffic", traffic); err != nil {
		return nil, nil, err
	}
	nodes, demands, err := bothUntilSignal(in.cmd.Context(), func() (*netfile.Nodes, []network.Demand, error) {
		return netfile.ReadNodesAndTraffic(in.network, traffic, in.options)
	})
	return nodes, demands, askForSecondFile("traffic", err)
}

// readInstance reads the file at path, or if that is "" the files of --network and --flows.
func (in *inputFlags) readInstance(path, flows string) (*netfile.Instance, error) {
	return untilSignal(in.cmd.Context(), func() (*netfile.Instance, error) {
		if path == "" {
			instance, err := netfile.ReadNetworkAndFlows(in.network, flows, in.options)
			return instance, askForSecondFile("flows", err)
		}
		instance, err := netfile.ReadInstance(path, in.options)
		if errors.Is(err, netfile.ErrNoDemands) {
			err = fmt.Errorf("%w; give a network and its flows as --network FILE --flows FILE", err)
		}
		return instance, err
	})
}

func askForSecondFile(flag string, err error) error {
	if errors.Is(err, netfile.ErrNoDemands) {
		return usagef("%w; give the %s with --%[2]s FILE", err, flag)
	}
	return err
}

func (in *inputFlags) checkSecondFile(flag, path string) error {
	switch {
	case in.network == "":
		return usagef("give a network with --network FILE")
	case path == "-" && in.network == "-":
		return usagef("--network and --%s cannot both be standard input", flag)
	}
	return nil
}
