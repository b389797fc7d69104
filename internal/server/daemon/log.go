package daemon

import (
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"go.uber.org/zap"
	"go.uber.org/zap/buffer"
	"go.uber.org/zap/zapcore"

	"github.com/sluice-sdn/sluice/internal/text"
)

// newLogger writes "text" for a terminal or "json" for a collector.
func newLogger(w io.Writer, format string, level zapcore.LevelEnabler) *zap.Logger {
	layout := zapcore.EncoderConfig{
		TimeKey: "time", LevelKey: "level", NameKey: "logger", MessageKey: "msg",
		EncodeTime:     zapcore.RFC3339NanoTimeEncoder,
		EncodeLevel:    zapcore.LowercaseLevelEncoder,
		EncodeDuration: zapcore.StringDurationEncoder,
	}
	encoder := zapcore.NewJSONEncoder(layout)
	if format != "json" {
		layout.ConsoleSeparator = " "
		layout.EncodeTime = zapcore.TimeEncoderOfLayout("2006-01-02 15:04:05.000")
		layout.EncodeLevel = func(l zapcore.Level, to zapcore.PrimitiveArrayEncoder) {
			to.AppendString(fmt.Sprintf("%-5s", l.CapitalString()))
		}
		encoder = oneLine{zapcore.NewConsoleEncoder(layout)}
	}
	core := zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), level)
	// Past 100 a second, only every 100th repeat of a message is kept, so that a flood cannot fill the disk.
	return zap.New(zapcore.NewSamplerWithOptions(core, time.Second, 100, 100))
}

// oneLine escapes what zap's console encoder lets through, so that a name can
// neither forge a line nor steer the terminal.
type oneLine struct{ zapcore.Encoder }

func (e oneLine) Clone() zapcore.Encoder { return oneLine{e.Encoder.Clone()} }

func (e oneLine) EncodeEntry(entry zapcore.Entry, fields []zapcore.Field) (*buffer.Buffer, error) {
	out, err := e.Encoder.EncodeEntry(entry, fields)
	if err != nil {
		return nil, err
	}
	line := strings.TrimSuffix(out.String(), "\n")
	out.Reset()
	for _, r := range line {
		if r >= ' ' && r < unicode.MaxASCII {
			out.AppendByte(byte(r))
		} else {
			out.AppendString(text.Printable(string(r)))
		}
	}
	out.AppendByte('\n')
	return out, nil
}
