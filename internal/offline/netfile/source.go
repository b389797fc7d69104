package netfile

import (
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/internal/text"
)

// Input past these limits is refused before it can use up time or memory.
const (
	maxBytes = 64 << 20
	// maxParserBytes is for YAML and DOT, whose parsers need over 50 times their input.
	maxParserBytes = 8 << 20
	maxDepth       = 32
	maxValues      = 5_000_000
)

// maxWarnings keeps a file's warnings readable.
const maxWarnings = 30

// source is the text of one file, in UTF-8 with "\n" between its lines.
type source struct {
	text string

	name   string
	warn   func(message string)
	warned map[string]bool // by topic
}

// newSource decodes a file. Its name starts each message, and warn may be nil.
func newSource(name string, data []byte, codePage string, warn func(string)) (*source, error) {
	f := &source{name: text.Printable(name), warn: warn, warned: map[string]bool{}}
	decoded, err := f.decode(data, codePage)
	f.text = string(decoded)
	return f, err
}

// errorf places a message in the file. Line 0 stands for the whole file.
func (f *source) errorf(line int, format string, args ...any) error {
	place := f.name
	if line > 0 {
		place = fmt.Sprintf("%s:%d", f.name, line)
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// warnf gives each kind of warning once for a file.
func (f *source) warnf(line int, format string, args ...any) {
	f.warnAboutf("", line, format, args...)
}

// warnAboutf gives a kind of warning once for each subject.
func (f *source) warnAboutf(subject string, line int, format string, args ...any) {
	topic := subject + format
	if f.warn == nil || f.warned[topic] || subject != "" && len(f.warned) >= maxWarnings {
		return
	}
	f.warned[topic] = true
	f.warn(f.errorf(line, format, args...).Error())
}

// quote shows a piece of a file in a message, briefly.
func quote(s string) string {
	const most = 60
	if len(s) > most {
		s = strings.ToValidUTF8(s[:most], "") + "…"
	}
	return `"` + text.Printable(s) + `"`
}
