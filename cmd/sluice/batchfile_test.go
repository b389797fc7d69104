package main

import (
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
)

func TestParseBatch(t *testing.T) {
	for _, content := range []string{`{"id":"a"}`, `[{"id":"a"}]`, "\ufeff" + `{"flows":[{"id":"a"}]}`} {
		if got, err := parseBatch("f", []byte(content), netfile.Options{}); string(got) != `{"flows":[{"id":"a"}]}` || err != nil {
			t.Errorf("%s: got %s, %v", content, got, err)
		}
	}
	for content, want := range map[string]string{"": "f:1: not valid JSON", "[\n{},\n]": "f:3: not valid JSON", "id,src\n": "f:1: not valid JSON"} {
		if _, err := parseBatch("f", []byte(content), netfile.Options{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}
