package formats

import "testing"

func TestContentOutranksExtension(t *testing.T) {
	for _, c := range []struct {
		name, content string
		want          format
	}{
		{"a.txt", `{"links": []}`, formatJSON},
		{"a.yaml", `{links: []}`, formatYAML},
		{"a.JSON", `links`, formatJSON},
		{"a.gml", `<?xml version="1.0"?>`, formatXML},
		{"a", "# made by yEd\nCreator \"yFiles\"\nVersion 2.2\ngraph\n[", formatGML},
		{"a", "---\nlinks:\n- from: a", formatYAML},
		{"a", "[Draft] links\nfrom,to", formatCSV},
		{"a.csv", "[2026] plan\nfrom,to", formatCSV},
		{"a.csv", "Links:\nfrom,to", formatCSV},
	} {
		if got := detectFormat(c.name, c.content); got != c.want {
			t.Errorf("%s holding %q: got %s, want %s", c.name, c.content, got, c.want)
		}
	}
}
