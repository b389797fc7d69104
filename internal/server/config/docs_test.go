package config

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualHasEveryKeyAndItsExamplesLoad(t *testing.T) {
	read := func(path string) string {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	manual := read("../../../docs/config.md")
	for _, key := range regexp.MustCompile(`(\w+):\s`).FindAllStringSubmatch(read("testdata/full.yaml"), -1) {
		if !regexp.MustCompile("[`.]" + key[1] + "[`.[]|" + key[1] + ":").MatchString(manual) {
			t.Errorf("the key %s is not in the manual", key[1])
		}
	}
	for _, example := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(manual, -1) {
		_, err := parse("example.yaml", example[1])
		if err == nil {
			continue
		}
		for problem := range strings.Lines(err.Error()) {
			if !strings.Contains(problem, "no such file") {
				t.Error(problem)
			}
		}
	}
}
