package formats

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// MaxNodes, MaxLinks and MaxFlows bound what one file may hold.
const (
	MaxNodes = 100_000
	MaxLinks = 1_000_000
	MaxFlows = 500_000
)

// format is how messages name a kind of file.
type format string

const (
	formatJSON     format = "JSON"
	formatYAML     format = "YAML"
	formatXML      format = "XML"
	formatGraphML  format = "GraphML"
	formatGML      format = "GML"
	formatCSV      format = "CSV"
	formatDOT      format = "Graphviz DOT"
	formatEdgeList format = "a networkx edge list"
	formatMiniEdit format = "a MiniEdit topology"
	formatREPETITA format = "REPETITA"
	formatSNDlib   format = "SNDlib"
)

// File is one input, whose format is known.
type File struct {
	*syntax.Source
	Options
	// Amounts sums up the capacities, bandwidths and loads read so far.
	Amounts amounts

	format format
	root   *syntax.Value   // of a JSON or YAML document
	xml    *syntax.Element // the root of an XML document
	// hasTuples says that a document lists nodes such as [0, 1].
	hasTuples bool
}

// Open decodes a file and tells its format.
func Open(name string, data []byte, options Options) (*File, error) {
	decoded, err := syntax.NewSource(name, data, options.Encoding, options.Warn)
	if err != nil {
		return nil, err
	}
	f := &File{Source: decoded, Options: options}
	if strings.TrimSpace(f.Text) == "" {
		return nil, f.Errorf(0, "the file is empty")
	}
	switch f.format = detectFormat(name, f.Text); f.format {
	case formatJSON:
		f.root, err = f.ParseJSON()
	case formatYAML:
		f.root, err = f.ParseYAML()
	case formatXML:
		f.xml, err = f.ParseXML()
	}
	if err != nil {
		return nil, err
	}
	if advice := f.foreignFormat(name); advice != "" {
		return nil, f.Errorf(0, "this is %s", advice)
	}
	f.format = f.dialect()
	return f, nil
}

var (
	xmlStart      = regexp.MustCompile(`^\s*<[?!\w]`)
	jsonStart     = regexp.MustCompile(`^\s*(\{|\[\s*[\[\]{"\d])`)
	gmlStart      = regexp.MustCompile(`(?i)^(\s|#.*\n|\w+\s+("[^"]*"|[\d.]+)\s)*graph\s*\[`)
	yamlStart     = regexp.MustCompile(`(?im)^(%YAML|["']?(nodes|links|edges|flows|traffic|demands|topology)["']? *:\s*($|[\[&#])|- +(\{|\w+: ))`)
	dotStart      = regexp.MustCompile(`(?i)^(\s|(#|//).*\n|(?s:/\*.*?\*/))*(strict\s+)?(di)?graph(\s+[^\s{"]+|\s*"[^"]*")?\s*\{`)
	sndlibStart   = regexp.MustCompile(`(?i)^(\s|#.*\n)*(\?SNDlib|(META|NODES|DEMANDS)\s*\(\s*\n)`)
	repetitaStart = regexp.MustCompile(`(?i)^(\s|#.*\n)*(NODES|DEMANDS)[ \t]+\d+\s*\n\s*label\s`)
	edgeListStart = regexp.MustCompile(`^(\s|#.*\n)*[^\s{#:-][^{:\n]*[^{:\s][ \t,;]+\{(['"].*)?\}[ \t]*(\n|$)`)

	formatByExtension = map[string]format{
		".json": formatJSON, ".mn": formatJSON, ".yaml": formatYAML, ".yml": formatYAML,
		".graphml": formatXML, ".xml": formatXML, ".gml": formatGML,
		".dot": formatDOT, ".gv": formatDOT, ".csv": formatCSV, ".tsv": formatCSV,
	}
)

// headBytes is how much of a file tells its format.
const headBytes = 16 << 10

// detectFormat trusts the content first, since files get renamed and pipes have no name.
func detectFormat(name, content string) format {
	head := content[:min(len(content), headBytes)]
	named, known := formatByExtension[extensionOf(name)]
	switch {
	case xmlStart.MatchString(head):
		return formatXML
	case sndlibStart.MatchString(head):
		return formatSNDlib
	case repetitaStart.MatchString(head):
		return formatREPETITA
	case dotStart.MatchString(head):
		return formatDOT
	case named == formatYAML:
		return formatYAML
	case !jsonStart.MatchString(head) && edgeListStart.MatchString(head):
		return formatEdgeList
	case named == formatCSV && !strings.HasPrefix(head, "{"): // a title may look like anything
		return formatCSV
	case jsonStart.MatchString(head):
		return formatJSON
	case gmlStart.MatchString(head):
		return formatGML
	case yamlStart.MatchString(head):
		return formatYAML
	case known:
		return named
	}
	return formatCSV
}

func extensionOf(name string) string { return strings.ToLower(filepath.Ext(name)) }

// dialect tells apart the formats that are written in XML or JSON.
func (f *File) dialect() format {
	switch {
	case f.xml != nil && f.xml.Name.Local == "network":
		return formatSNDlib
	case f.xml != nil:
		return formatGraphML
	case f.root == nil:
		return f.format
	case isMiniEdit(f.root):
		return formatMiniEdit
	case isSNDlib(f.root):
		return formatSNDlib
	}
	return f.format
}

// isDocument reports whether the file is JSON or YAML with Sluice's own fields, or networkx's.
func (f *File) isDocument() bool { return f.format == formatJSON || f.format == formatYAML }

// Topology reads the network that the file lists.
func (f *File) Topology() (*Topology, error) {
	switch f.format {
	case formatGraphML:
		return f.graphMLTopology()
	case formatGML:
		return f.gmlTopology()
	case formatDOT:
		return f.dotTopology()
	case formatEdgeList:
		return f.edgeListTopology()
	case formatMiniEdit:
		return f.miniEditTopology()
	case formatREPETITA:
		return f.repetitaTopology()
	case formatSNDlib:
		return f.sndlibTopology()
	case formatCSV:
		return f.tableTopology()
	}
	return f.documentTopology()
}

// HasDemands reports whether a network's file also holds flows or traffic.
func (f *File) HasDemands() bool {
	return f.format == formatSNDlib || f.isDocument() && (f.root.Member(flowSchema.lists...) != nil || f.nestedDemands() != nil)
}

// Flows visits the file's flows, or else its traffic. Nodes are the network's names, in its order.
func (f *File) Flows(nodes []string, visit visitor) error { return f.demands(flowSchema, nodes, visit) }

// Traffic visits the file's traffic, or else its flows. Nodes are the network's names, in its order.
func (f *File) Traffic(nodes []string, visit visitor) error {
	return f.demands(demandSchema, nodes, visit)
}

func (f *File) demands(s *schema, nodes []string, visit visitor) error {
	switch f.format {
	case formatJSON, formatYAML:
		return f.documentDemands(s, visit)
	case formatCSV:
		return f.tableDemands(s, nodes, visit)
	case formatREPETITA:
		return f.repetitaDemands(nodes, f.complete(s, visit))
	case formatSNDlib:
		return f.sndlibDemands(f.complete(s, visit))
	}
	return f.Errorf(0, "this is %s, which holds a network; flows and traffic come as CSV, JSON, YAML, SNDlib or REPETITA", f.format)
}
