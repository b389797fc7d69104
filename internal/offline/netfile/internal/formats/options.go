package formats

import "github.com/sluice-sdn/sluice/network"

// Options settle what a file leaves open. The zero value suits a clean file.
type Options struct {
	// DefaultCapacity, if positive, goes to the links that state none.
	DefaultCapacity network.Bandwidth
	// BareDefault says that DefaultCapacity was given without a unit, so that it counts in Unit.
	BareDefault bool
	// Unit, if positive, is that of the numbers for which a file gives none.
	Unit network.Bandwidth
	// WholeUnits says that requests take whole units, so that a capacity of 2.5 is as good as 2.
	WholeUnits bool
	// Edges says whether a listed link runs one way or both.
	Edges Direction
	// Matrix picks from a series of traffic matrices, counting from 1, or is PeakMatrix.
	Matrix int
	// NodeOrder says which nodes the rows of a matrix without labels stand for.
	NodeOrder NodeOrder
	// Encoding names the code page of files that are not Unicode, such as "windows-1250".
	Encoding string
	// Decimal is the decimal mark of CSV files, '.' or ','. At 0 their numbers tell.
	Decimal byte
	// Warn, if set, hears of each assumption made about a file.
	Warn func(message string)
}

// PeakMatrix picks the matrix of a series that has the most traffic in all.
const PeakMatrix = -1

// Direction says which ways a listed link carries traffic.
type Direction int

const (
	// AsStated leaves it to the file. An edge list states nothing: it is
	// directed if it lists some pair of nodes both ways.
	AsStated Direction = iota
	// Directed links run from their first node to their second.
	Directed
	// Undirected links become two directed ones, each with the full capacity.
	Undirected
)

// NodeOrder lines up a network's nodes. The zero value goes by number where
// the nodes are numbered from 0 or 1, and else is FileOrder.
type NodeOrder int

const (
	// FileOrder is that in which the network's file first names its nodes.
	FileOrder NodeOrder = iota + 1
	// NameOrder sorts by name, with s2 before s10.
	NameOrder
)
