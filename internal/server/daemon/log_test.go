package daemon

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode"

	"go.uber.org/zap"
)

const forgery = "vidéo\n2020-01-01 INFO forged\x1b[2J\u009b\u202e"

func TestTextCannotForgeALine(t *testing.T) {
	var out strings.Builder
	newLogger(&out, "text", zap.InfoLevel).With(zap.String("switch", forgery)).Info(forgery, zap.String("flow", forgery))
	line := strings.TrimSuffix(out.String(), "\n")
	if strings.ContainsFunc(line, func(r rune) bool { return !unicode.IsGraphic(r) }) || strings.Count(line, `vidéo\n`) != 3 {
		t.Errorf("got %q", line)
	}
}

func TestJSONKeepsTheText(t *testing.T) {
	var out strings.Builder
	newLogger(&out, "json", zap.InfoLevel).Warn(forgery)
	var entry struct{ Time, Level, Msg string }
	if err := json.Unmarshal([]byte(out.String()), &entry); err != nil || entry.Msg != forgery || entry.Level != "warn" || entry.Time == "" {
		t.Errorf("error %v in %q", err, &out)
	}
}
