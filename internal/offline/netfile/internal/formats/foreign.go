package formats

import (
	"regexp"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

const (
	listTheLinks     = "list its links in a CSV file with the columns src,dst,capacity"
	saveWithNetworkx = "save the graph with node_link_data or write_graphml"
)

// foreignText knows by their first lines the formats that Sluice does not read.
var foreignText = []struct {
	start  *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`^\s*Topology: *\( *\d+ Nodes`), "a BRITE topology, which Sluice does not read; convert it to GML with FNSS, or " + listTheLinks},
	{regexp.MustCompile(`(?i)^(\s|%.*\n|\*network.*\n)*\*vertices\s`), "a Pajek network, which Sluice does not read; save it as GraphML with networkx or Gephi"},
	{regexp.MustCompile(`^(\s|c(\s.*)?\n)*p +(sp|max|min|edge|col) +\d+ +\d+`), "a DIMACS graph, which Sluice does not read; " + listTheLinks},
	{regexp.MustCompile(`^%%MatrixMarket`), "a Matrix Market file, which Sluice does not read; " + listTheLinks},
	{regexp.MustCompile(`(?m)^(from|import) mininet\b`), "a Mininet script, which Sluice does not run; give MiniEdit's .mn file, or " + listTheLinks},
	{regexp.MustCompile(`^\s*\?SNDlib.*type: *(model|solution)`), "an SNDlib model or solution; give the network's own file"},
}

// foreignExtensions knows those that look like an edge list, and would be misread as one.
var foreignExtensions = map[string]string{
	".tgf":     "the Trivial Graph Format, which Sluice does not read; save it from yEd as GraphML",
	".adjlist": "networkx's adjacency list, which Sluice does not read; save the graph with write_edgelist",
}

// foreignXML knows them by the root element.
var foreignXML = map[string]string{
	"gexf":          "GEXF, which Sluice does not read; export it from Gephi as GraphML or GML",
	"topology":      "an FNSS topology in XML, which Sluice does not read; save it as GML or GraphML with networkx",
	"mxfile":        "a draw.io drawing, which Sluice does not read; " + listTheLinks,
	"svg":           "a picture; give the file that it was drawn from",
	"Workbook":      "an Excel workbook; save the sheet as CSV",
	"document":      "an office document; save the sheet as CSV",
	"html":          "a web page; if it shows the file, download the raw one",
	"domain":        "a TOTEM topology, which Sluice does not read; SNDlib publishes Abilene and GÉANT in a form that it does",
	"TrafficMatrix": "a TOTEM traffic matrix, which Sluice does not read; SNDlib publishes Abilene's and GÉANT's in a form that it does",
	"IntraTM":       "a TOTEM traffic matrix, which Sluice does not read; SNDlib publishes Abilene's and GÉANT's in a form that it does",
}

// foreignFormat names a format that is known but not read, with what to do. For any other it is "".
func (f *File) foreignFormat(name string) string {
	switch {
	case f.xml != nil:
		return foreignXML[f.xml.Name.Local]
	case f.root != nil:
		return foreignDocument(f.root)
	case f.format == formatCSV && isMultilineAdjacency(f.Text):
		return "networkx's multiline adjacency list, which Sluice does not read; " + saveWithNetworkx
	case f.format == formatCSV && foreignExtensions[extensionOf(name)] != "":
		return foreignExtensions[extensionOf(name)]
	}
	for _, foreign := range foreignText {
		if foreign.start.MatchString(f.Text[:min(len(f.Text), headBytes)]) {
			return foreign.advice
		}
	}
	return ""
}

func foreignDocument(root *syntax.Value) string {
	if links := root.Member("links").Children(); len(links) > 0 && links[0].Member("between") != nil {
		return "a config for sluice serve, not a network; sluice check --config reads it"
	}
	if root.Member(linkSchema.lists...) != nil || root.Member(flowSchema.lists...) != nil {
		return ""
	}
	switch {
	case isDictOfDicts(root):
		return "networkx's dict of dicts, which Sluice does not read; " + saveWithNetworkx
	case root.Member("project_id") != nil:
		return "a GNS3 project, which Sluice does not read; " + listTheLinks
	case root.Member("topology").Member("nodes") != nil:
		return "a containerlab topology, which Sluice does not read; draw it as DOT with containerlab graph --dot, or " + listTheLinks
	case root.Member("dps") != nil:
		return "a Faucet config, which Sluice does not read; " + listTheLinks
	case root.Member("graph").Member("edges") != nil:
		return "the JSON Graph Format, which Sluice does not read; " + listTheLinks
	case root.Member("adjacency") != nil:
		return "networkx's adjacency JSON, which Sluice does not read; save the graph with node_link_data"
	case root.Member("elements") != nil:
		return "Cytoscape's JSON, which Sluice does not read; export the network as GraphML"
	}
	return ""
}
