package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
)

// parseBatch turns a JSON file into a body for RequestJSON. The file holds
// {"flows": [...]}, a list of requests or one request. The controller checks them.
func parseBatch(name string, data []byte, options netfile.Options) ([]byte, error) {
	data, err := netfile.DecodeText(name, data, options)
	if err != nil {
		return nil, err
	}
	var top map[string]json.RawMessage
	err = json.Unmarshal(data, &top)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:max(syntax.Offset-1, 0)], []byte("\n"))
		return nil, fmt.Errorf(`%s:%d: not valid JSON (%w); a batch looks like {"flows": [{"src": ...}]}`, name, line, err)
	}
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")):
		return slices.Concat([]byte(`{"flows":`), data, []byte(`}`)), nil
	case !bytes.HasPrefix(top["flows"], []byte("[")):
		return slices.Concat([]byte(`{"flows":[`), data, []byte(`]}`)), nil
	}
	return data, nil
}
