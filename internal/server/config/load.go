package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/text"
)

const (
	maxFileBytes = 8 << 20
	// maxProblems keeps the report readable, and ends the walk through a file that is not a config.
	maxProblems = 20
)

// Load reads and checks a config file, and the token and certificate files that
// it names. Its error has a line for each problem, with file, line and field.
// warn, which may be nil, hears of what had to be assumed.
func Load(path string, warn func(message string)) (Config, error) {
	content, err := readText(path, warn)
	if err != nil {
		return Config{}, err
	}
	return parse(path, content)
}

func readText(path string, warn func(string)) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if err != nil {
		return "", err
	}
	if len(data) > maxFileBytes {
		return "", fmt.Errorf("%s: larger than the limit of %d MiB", path, maxFileBytes>>20)
	}
	if data, err = netfile.DecodeText(path, data, netfile.Options{Warn: warn}); err != nil {
		// No flag names the code page of a config.
		advice, _, _ := strings.Cut(err.Error(), ", or name its code page")
		return "", errors.New(advice)
	}
	return string(data), nil
}

func parse(path, content string) (Config, error) {
	var document, extra yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(content))
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return Default(), nil
	} else if err != nil {
		return Config{}, netfile.YAMLError(path, content, err)
	}
	for err := decoder.Decode(&extra); !errors.Is(err, io.EOF); err = decoder.Decode(&extra) {
		if err != nil {
			return Config{}, netfile.YAMLError(path, content, err)
		}
		if !(value{node: extra.Content[0]}).isNull() {
			return Config{}, fmt.Errorf("%s:%d: a second YAML document; a config is one", path, extra.Line)
		}
	}
	c, f := Default(), &file{path: path}
	c.read(f.value(document.Content[0], ""))
	if err := f.err(); err != nil {
		return Config{}, err
	}
	return c, nil
}

// file collects the problems of one config file.
type file struct {
	path     string
	problems []problem
}

type problem struct {
	line           int
	field, message string
}

func (f *file) full() bool { return len(f.problems) >= maxProblems }

func (f *file) err() error {
	slices.SortStableFunc(f.problems, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	errs := make([]error, len(f.problems))
	for i, p := range f.problems {
		errs[i] = fmt.Errorf("%s:%d: %s", f.path, p.line, text.Printable(strings.TrimPrefix(p.field+": "+p.message, ": ")))
	}
	return errors.Join(errs...)
}
