package formats

import (
	"regexp"
	"strconv"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

var (
	nodeAndDegree    = regexp.MustCompile(`^[^{]+[ \t,;|](\d+)$`)
	neighbourAndData = regexp.MustCompile(`^[^{]+[ \t,;|]\{(['"].*)?\}$`)
)

// isMultilineAdjacency reports whether each "node degree" is followed by just that many "neighbour {data}".
func isMultilineAdjacency(content string) bool {
	due, hasEdge := 0, false
	for _, line := range contentLines(content) {
		if due > 0 {
			if !neighbourAndData.MatchString(line) {
				return false
			}
			due, hasEdge = due-1, true
			continue
		}
		parts := nodeAndDegree.FindStringSubmatch(line)
		if parts == nil {
			return false
		}
		due, _ = strconv.Atoi(parts[1])
	}
	return hasEdge && due == 0
}

// isDictOfDicts reports whether a document is {node: {neighbour: {data}}}, with each neighbour among the nodes.
func isDictOfDicts(root *syntax.Value) bool {
	if root.Kind != syntax.Object {
		return false
	}
	isNode, hasEdge := map[string]bool{}, false
	for _, node := range root.Items {
		if node.Kind != syntax.Object {
			return false
		}
		isNode[node.Key] = true
	}
	for _, node := range root.Items {
		for _, neighbour := range node.Items {
			if neighbour.Kind != syntax.Object || !isNode[neighbour.Key] {
				return false
			}
			hasEdge = true
		}
	}
	return hasEdge
}
