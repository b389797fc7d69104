// Package formats tells a file's format, and lists its nodes, links and demands
// as the file has them, with their units and directions.
//
// Each format has a file here. A new one needs a pattern in detectFormat and a
// case in File.Topology, and in File.demands if it holds flows or traffic.
package formats
