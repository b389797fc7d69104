package store

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"
)

// A backup is JSON Lines: a header, a line for each record, and a trailer with
// the SHA-256 of all the lines before it.
type backupHeader struct {
	Format  int `json:"sluice_backup"`
	Records int `json:"records"`
}

// backupRecord holds its value as JSON where that keeps every byte, and in base64 otherwise.
type backupRecord struct {
	Key    string          `json:"key"`
	Value  json.RawMessage `json:"value,omitempty"`
	Base64 []byte          `json:"base64,omitzero"`
}

type backupTrailer struct {
	SHA256 string `json:"sha256"`
}

// WriteBackup writes the records in key order. Keys are distinct; those with a nil Value are left out.
func WriteBackup(w io.Writer, records []Change) error {
	records = slices.DeleteFunc(slices.Clone(records), func(c Change) bool { return c.Value == nil })
	slices.SortFunc(records, byKey)
	// A backup that cannot be restored should fail now, not when it is needed.
	if err := checkKeys(records); err != nil {
		return fmt.Errorf("cannot back up: %w", err)
	}
	buffered, sum := bufio.NewWriterSize(w, 64<<10), sha256.New()
	lines := json.NewEncoder(io.MultiWriter(buffered, sum))
	lines.SetEscapeHTML(false)
	if err := lines.Encode(backupHeader{formatVersion, len(records)}); err != nil {
		return err
	}
	var compact bytes.Buffer
	for _, record := range records {
		line := backupRecord{Key: record.Key, Base64: record.Value}
		compact.Reset()
		if utf8.Valid(record.Value) && json.Compact(&compact, record.Value) == nil && bytes.Equal(compact.Bytes(), record.Value) {
			line = backupRecord{Key: record.Key, Value: record.Value}
		}
		if err := lines.Encode(line); err != nil {
			return err
		}
	}
	if err := lines.Encode(backupTrailer{hex.EncodeToString(sum.Sum(nil))}); err != nil {
		return err
	}
	return buffered.Flush()
}

// checkKeys wants keys that are text, distinct and in order.
func checkKeys(records []Change) error {
	previous := ""
	for _, record := range records {
		if record.Key <= previous || !utf8.ValidString(record.Key) {
			return fmt.Errorf("key %.80q is empty, repeated, out of order or not UTF-8", record.Key)
		}
		previous = record.Key
	}
	return nil
}

// ReadBackup returns the records of a backup once all of it has been checked.
// Its errors read as what follows the file's name in a sentence.
func ReadBackup(r io.Reader) ([]Change, error) {
	lines, err := newBackupLines(r)
	if err != nil {
		return nil, err
	}
	var header backupHeader
	if err := lines.next(&header); err != nil {
		return nil, err
	}
	if err := checkFormat(strconv.Itoa(header.Format)); err != nil {
		return nil, err
	}
	var records []Change
	for range header.Records {
		var line backupRecord
		if err := lines.next(&line); err != nil {
			return nil, err
		}
		record := Change{line.Key, line.Value}
		if line.Value == nil {
			record.Value = line.Base64
		}
		if record.Value == nil {
			return nil, damagedf("line %d is not a record", lines.number)
		}
		records = append(records, record)
	}
	want := hex.EncodeToString(lines.sum.Sum(nil))
	var trailer backupTrailer
	if err := lines.next(&trailer); err != nil {
		return nil, err
	}
	if trailer.SHA256 != want {
		return nil, damagedf("it fails its checksum, so it was changed after it was made")
	}
	if _, err := lines.read(); err == nil {
		return nil, damagedf("line %d follows its end", lines.number)
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	if err := checkKeys(records); err != nil {
		return nil, damagedf("%v", err)
	}
	return records, nil
}
