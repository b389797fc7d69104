package store

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxBackupLine = 64 << 20

// backupLines reads a backup's lines and sums them. It undoes what gzip, mail
// and Windows shells do to a text file, none of which changes a record.
type backupLines struct {
	scanner *bufio.Scanner
	sum     hash.Hash
	number  int
}

func newBackupLines(r io.Reader) (*backupLines, error) {
	raw := bufio.NewReader(r)
	r = raw
	if start, _ := raw.Peek(2); string(start) == "\x1f\x8b" {
		unzipped, err := gzip.NewReader(raw)
		if err != nil {
			return nil, damagedf("%v", err)
		}
		r = unzipped
	}
	text := bufio.NewReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	start, err := text.Peek(128)
	switch {
	case bytes.Contains(start, []byte(`"sluice_backup"`)):
	case err != nil && !errors.Is(err, io.EOF):
		return nil, fmt.Errorf("cannot be read: %w", err)
	case len(start) == 0:
		return nil, damagedf("it is empty")
	default:
		return nil, fmt.Errorf(`%w, whose first line starts with {"sluice_backup"`, errNotBackup)
	}
	scanner := bufio.NewScanner(text)
	scanner.Buffer(nil, maxBackupLine)
	return &backupLines{scanner: scanner, sum: sha256.New()}, nil
}

var errNotBackup = errors.New("is not a Sluice backup")

// read returns the next line that is not blank.
func (l *backupLines) read() ([]byte, error) {
	for l.scanner.Scan() {
		l.number++
		if line := bytes.TrimSpace(l.scanner.Bytes()); len(line) > 0 {
			return line, nil
		}
	}
	if err := l.scanner.Err(); err != nil {
		return nil, fmt.Errorf("cannot be read after line %d: %w", l.number, err)
	}
	return nil, io.EOF
}

func (l *backupLines) next(into any) error {
	line, err := l.read()
	if errors.Is(err, io.EOF) {
		return damagedf("it is cut short after line %d", l.number)
	} else if err != nil {
		return err
	}
	l.sum.Write(line)
	l.sum.Write([]byte{'\n'})
	if err := json.Unmarshal(line, into); err != nil {
		return damagedf("line %d is cut short or was changed: %v", l.number, err)
	}
	return nil
}
