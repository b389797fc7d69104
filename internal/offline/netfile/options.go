package netfile

import "github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"

type (
	// Options settle what a file leaves open. The zero value suits a clean file.
	Options = formats.Options
	// Direction says which ways a listed link carries traffic.
	Direction = formats.Direction
	// NodeOrder lines up a network's nodes for a matrix without labels.
	NodeOrder = formats.NodeOrder
	// Host is a machine that a file attaches to a node.
	Host = formats.Host
)

// The values of Options.Edges, Options.NodeOrder and Options.Matrix.
const (
	AsStated   = formats.AsStated
	Directed   = formats.Directed
	Undirected = formats.Undirected
	FileOrder  = formats.FileOrder
	NameOrder  = formats.NameOrder
	PeakMatrix = formats.PeakMatrix
)

// MaxNodes, MaxLinks and MaxFlows bound what one file may hold.
const (
	MaxNodes = formats.MaxNodes
	MaxLinks = formats.MaxLinks
	MaxFlows = formats.MaxFlows
)
