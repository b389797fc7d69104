package netfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

func TestLimits(t *testing.T) {
	bomb := "nodes: &a0 [x, x, x, x, x, x, x, x]\n"
	for level := range 10 {
		bomb += fmt.Sprintf("k%d: &a%d [%s]\n", level, level+1, strings.Repeat(fmt.Sprintf("*a%d, ", level), 8))
	}
	var nodes strings.Builder
	for i := range MaxNodes + 1 {
		fmt.Fprintf(&nodes, "%d,", i)
	}
	networks.check(t, []example{
		{name: "empty", file: " \n", wantError: "file: the file is empty"},
		{name: "size", file: string(make([]byte, syntax.MaxBytes+1)), wantError: "limit of 64 MiB"},
		{name: "size of YAML", file: "links:\n" + strings.Repeat("#", syntax.MaxParserBytes), wantError: "limit of 8 MiB for YAML"},
		{name: "cells", file: "from,to\n" + strings.Repeat(",", syntax.MaxValues), wantError: "limit of 5000000 cells"},
		{name: "nodes", file: `{"links": [], "nodes": [` + nodes.String() + `"x"]}`, wantError: "limit of 100000 nodes"},
		{name: "name", file: "from,to,capacity\nA," + strings.Repeat("b", 257) + ",1", wantError: "file:2: node name"},
		{name: "nested JSON", file: strings.Repeat("[", 1e6), wantError: "limit of 32 levels"},
		{name: "nested YAML", file: "links: " + strings.Repeat("[", 40) + strings.Repeat("]", 40), wantError: "limit of 32 levels"},
		{name: "nested GML", file: strings.Repeat("graph [ ", 1e5), wantError: "limit of 32 levels"},
		{name: "nested XML", file: strings.Repeat("<graphml>", 1e5), wantError: "limit of 32 levels"},
		{name: "YAML alias loop", file: "links: &a [*a]", wantError: "limit of 32 levels"},
		{name: "YAML aliases that multiply", file: bomb, wantError: "limit of 5000000 values"},
		{name: "XML entities", file: `<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>`, wantError: "invalid character entity &a;"},
	})
}
