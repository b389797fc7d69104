package syntax

import (
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/internal/text"
)

// Input past these limits is refused before it can use up time or memory.
const (
	MaxBytes = 64 << 20
	// MaxParserBytes is for YAML and DOT, whose parsers need over 50 times their input.
	MaxParserBytes = 8 << 20
	MaxDepth       = 32
	MaxValues      = 5_000_000
)

// maxWarnings keeps a file's warnings readable.
const maxWarnings = 30

// Source is the text of one file, in UTF-8 with "\n" between its lines.
type Source struct {
	Text string

	name   string
	warn   func(message string)
	warned map[string]bool // by topic
}

// NewSource decodes a file. Its name starts each message, and warn may be nil.
func NewSource(name string, data []byte, codePage string, warn func(string)) (*Source, error) {
	f := &Source{name: text.Printable(name), warn: warn, warned: map[string]bool{}}
	decoded, err := f.decode(data, codePage)
	f.Text = string(decoded)
	return f, err
}

// Errorf places a message in the file. Line 0 stands for the whole file.
func (f *Source) Errorf(line int, format string, args ...any) error {
	place := f.name
	if line > 0 {
		place = fmt.Sprintf("%s:%d", f.name, line)
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Warnf gives each kind of warning once for a file.
func (f *Source) Warnf(line int, format string, args ...any) {
	f.WarnAboutf("", line, format, args...)
}

// WarnAboutf gives a kind of warning once for each subject.
func (f *Source) WarnAboutf(subject string, line int, format string, args ...any) {
	topic := subject + format
	if f.warn == nil || f.warned[topic] || subject != "" && len(f.warned) >= maxWarnings {
		return
	}
	f.warned[topic] = true
	f.warn(f.Errorf(line, format, args...).Error())
}

// Quote shows a piece of a file in a message, briefly.
func Quote(s string) string {
	const most = 60
	if len(s) > most {
		s = strings.ToValidUTF8(s[:most], "") + "…"
	}
	return `"` + text.Printable(s) + `"`
}
