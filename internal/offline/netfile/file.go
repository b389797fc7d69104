package netfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/sluice-sdn/sluice/internal/text"
)

// Input past these limits is refused before it can use up time or memory.
const (
	maxBytes     = 64 << 20
	maxYAMLBytes = 8 << 20 // the YAML parser needs over 50 times its input
	maxDepth     = 32
	maxValues    = 5_000_000
	maxNameBytes = 256

	// MaxNodes, MaxLinks and MaxFlows bound what one file may hold.
	MaxNodes = 100_000
	MaxLinks = 1_000_000
	MaxFlows = 500_000
)

type format string

const (
	formatJSON    format = "JSON"
	formatYAML    format = "YAML"
	formatGraphML format = "GraphML"
	formatGML     format = "GML"
	formatCSV     format = "CSV"
)

// file is one input, decoded to UTF-8 with "\n" between its lines.
type file struct {
	Options
	name   string
	text   string
	format format
	root   *value // of a JSON or YAML document
}

func openPath(path string, options Options) (f *file, err error) {
	name, input := "standard input", os.Stdin
	if path != "-" {
		if input, err = os.Open(path); err != nil {
			return nil, errors.New(text.Printable(err.Error()))
		}
		defer input.Close()
		name = path
	}
	var data bytes.Buffer
	if info, err := input.Stat(); err == nil {
		data.Grow(int(min(info.Size(), maxBytes)) + bytes.MinRead + 1)
	}
	if _, err := data.ReadFrom(io.LimitReader(input, maxBytes+1)); err != nil {
		return nil, errors.New(text.Printable(err.Error()))
	}
	return open(name, data.Bytes(), options)
}

func open(name string, data []byte, options Options) (*file, error) {
	f := &file{Options: options, name: text.Printable(name)}
	if len(data) > maxBytes {
		return nil, f.errorf(0, "larger than the limit of %d MiB", maxBytes>>20)
	}
	decoded, err := DecodeText(name, data, options)
	if err != nil {
		return nil, err
	}
	f.text = string(decoded)
	if strings.TrimSpace(f.text) == "" {
		return nil, f.errorf(0, "the file is empty")
	}
	switch f.format = detectFormat(name, f.text); f.format {
	case formatJSON:
		f.root, err = f.parseJSON()
	case formatYAML:
		f.root, err = f.parseYAML()
	}
	return f, err
}

var (
	graphMLStart = regexp.MustCompile(`^\s*<[?!\w]`)
	jsonStart    = regexp.MustCompile(`^\s*(\{|\[\s*[\[\]{"\d])`)
	gmlStart     = regexp.MustCompile(`(?i)^(\s|#.*\n|\w+\s+("[^"]*"|[\d.]+)\s)*graph\s*\[`)
	yamlStart    = regexp.MustCompile(`(?im)^(%YAML|["']?(nodes|links|edges|flows|traffic|demands)["']? *:\s*($|[\[&#])|- +(\{|\w+: ))`)

	formatByExtension = map[string]format{
		".json": formatJSON, ".yaml": formatYAML, ".yml": formatYAML,
		".graphml": formatGraphML, ".xml": formatGraphML, ".gml": formatGML,
		".csv": formatCSV, ".tsv": formatCSV,
	}
)

// detectFormat trusts the content first, since files get renamed and pipes have no name.
func detectFormat(name, content string) format {
	head := content[:min(len(content), 16<<10)]
	named, known := formatByExtension[strings.ToLower(filepath.Ext(name))]
	switch {
	case graphMLStart.MatchString(head):
		return formatGraphML
	case named == formatYAML:
		return formatYAML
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

func (f *file) isDocument() bool { return f.root != nil }

// errorf places a message in the file. Line 0 stands for the whole file.
func (f *file) errorf(line int, format string, args ...any) error {
	place := f.name
	if line > 0 {
		place = fmt.Sprintf("%s:%d", f.name, line)
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

func (f *file) warnf(line int, format string, args ...any) {
	if f.Warn != nil {
		f.Warn(f.errorf(line, format, args...).Error())
	}
}

// quote shows a piece of a file in a message, briefly.
func quote(s string) string {
	const most = 60
	if len(s) > most {
		s = strings.ToValidUTF8(s[:most], "") + "…"
	}
	return `"` + text.Printable(s) + `"`
}
