package netfile

import (
	"bytes"
	"errors"
	"io"
	"os"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

// opener opens one input.
type opener func(Options) (*formats.File, error)

func inBytes(name string, data []byte) opener {
	return func(options Options) (*formats.File, error) { return formats.Open(name, data, options) }
}

// atPath is nil for the empty path.
func atPath(path string) opener {
	if path == "" {
		return nil
	}
	return func(options Options) (*formats.File, error) {
		name, data, err := readPath(path)
		if err != nil {
			return nil, errors.New(text.Printable(err.Error()))
		}
		return formats.Open(name, data, options)
	}
}

func readPath(path string) (name string, content []byte, err error) {
	name, input := "standard input", os.Stdin
	if path != "-" {
		if input, err = os.Open(path); err != nil {
			return "", nil, err
		}
		defer input.Close()
		name = path
	}
	var data bytes.Buffer
	if info, err := input.Stat(); err == nil {
		data.Grow(int(min(info.Size(), syntax.MaxBytes)) + bytes.MinRead + 1)
	}
	_, err = data.ReadFrom(io.LimitReader(input, syntax.MaxBytes+1))
	return name, data.Bytes(), err
}

func openWith(input opener, options Options) (*formats.File, error) {
	if input == nil {
		return nil, errors.New("the name of a file is empty")
	}
	return input(options)
}

func readNetwork(input opener, options Options) (directory, error) {
	f, err := openWith(input, options)
	if err != nil {
		return directory{}, err
	}
	return inOneUnit(func() (directory, error) { return buildNetwork(f, dropLoops) }, f)
}

// demandsReader reads flows or traffic for a network.
type demandsReader[T demands] func(*formats.File, directory) (T, error)

// demands are flows or traffic.
type demands interface {
	// largest returns the network, and the largest bandwidth or load.
	largest() (*network.Graph, float64)
	noun() string
}

// readBoth reads a network with its flows or traffic. If second is nil, the network's file holds those.
func readBoth[T demands](first, second opener, loops loopPolicy, options Options, read demandsReader[T]) (result T, err error) {
	networkFile, err := openWith(first, options)
	if err != nil {
		return result, err
	}
	demandsFile := networkFile
	switch {
	case second != nil:
		if demandsFile, err = second(options); err != nil {
			return result, err
		}
	case !networkFile.HasDemands():
		return result, noDemands(networkFile)
	}
	if demandsFile.CountsNodes() && !networkFile.CountsNodes() {
		demandsFile.Warnf(0, "the demands count the nodes from 0, so they follow the order of the network's file")
	}
	result, err = inOneUnit(func() (T, error) {
		nodes, err := buildNetwork(networkFile, loops)
		if err != nil {
			return result, err
		}
		return read(demandsFile, nodes)
	}, networkFile, demandsFile)
	if err == nil {
		warnUnits(demandsFile, result, networkFile.Amounts.WithUnit)
	}
	return result, err
}

// noDemands prefers to say what else is wrong with a file, such as that it is no network at all.
func noDemands(f *formats.File) error {
	if _, err := f.Topology(); err != nil {
		return err
	}
	return f.Errorf(0, "%w", ErrNoDemands)
}

// readFor reads the flows or traffic of a network that is already there.
func readFor[T demands](nodes directory, input opener, options Options, read demandsReader[T]) (result T, err error) {
	f, err := openWith(input, options)
	if err != nil {
		return result, err
	}
	if result, err = read(f, nodes); err == nil {
		f.WarnOfUnusedUnit()
		warnRounding(f)
		warnUnits(f, result, false)
	}
	return result, err
}
