package store

import (
	"bytes"
	"compress/gzip"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// awkward holds values that JSON could change on the way.
var awkward = []Change{
	put("a/binary", "\x00\xff"), put("a/empty", ""), put("a/html", `{"id":"<é&\u2028`+"\u2028"+`>"}`),
	put("a/latin1", "\"\xe9\""), put("a/null", "null"), put("a/number", "1.0"), put("a/spaced", "{ }\n"), put("b/\n\"", "[]"),
}

func backupOf(t testing.TB, records []Change) []byte {
	var backup bytes.Buffer
	check(t, WriteBackup(&backup, records))
	return backup.Bytes()
}

func wantBackup(t *testing.T, backup []byte, want []Change) {
	t.Helper()
	records, err := ReadBackup(bytes.NewReader(backup))
	check(t, err)
	wantRecords(t, records, want)
}

func TestBackupKeepsEveryByte(t *testing.T) {
	wantBackup(t, backupOf(t, nil), nil)
	shuffled := append(slices.Clone(awkward), Change{Key: "deleted"})
	slices.Reverse(shuffled)
	wantBackup(t, backupOf(t, shuffled), awkward)
	if shuffled[0].Key != "deleted" {
		t.Error("the caller's records were changed")
	}
}

func TestBackupSurvivesTransport(t *testing.T) {
	backup := backupOf(t, awkward)
	windows := bytes.ReplaceAll(backup, []byte("\n"), []byte("\r\n"))
	powershell, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(windows)
	check(t, err)
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	_, err = zipper.Write(backup)
	check(t, err)
	check(t, zipper.Close())
	for _, variant := range [][]byte{windows, powershell, zipped.Bytes(), append([]byte("\ufeff"), backup...), bytes.TrimSpace(backup)} {
		wantBackup(t, variant, awkward)
	}
	if _, err := ReadBackup(bytes.NewReader(zipped.Bytes()[:zipped.Len()-1])); err == nil {
		t.Error("a gzip file that is cut short is accepted")
	}
}

func TestEveryCutAndFlipOfABackupIsRefused(t *testing.T) {
	backup := bytes.TrimSpace(backupOf(t, awkward))
	// The trailer's field name is the one part that the sum cannot cover, and JSON matches it in either case.
	name := bytes.LastIndex(backup, []byte("sha256"))
	for i := range backup {
		if _, err := ReadBackup(bytes.NewReader(backup[:i])); err == nil {
			t.Errorf("accepted when cut to %d bytes", i)
		}
		for bit := range 8 {
			flipped := bytes.Clone(backup)
			flipped[i] ^= 1 << bit
			if _, err := ReadBackup(bytes.NewReader(flipped)); err == nil && (i < name || i > name+2) {
				t.Errorf("accepted with bit %d of byte %d flipped", bit, i)
			}
		}
	}
}

func TestBadBackupsSayWhy(t *testing.T) {
	sound := string(backupOf(t, flows(2)))
	for want, backup := range map[string]string{
		"it is empty":            "",
		"is not a Sluice backup": `{"flows": []}`,
		"newer release":          strings.Replace(sound, `"sluice_backup":2`, `"sluice_backup":3`, 1),
		"cut short after line 3": sound[:strings.LastIndex(sound, "{")],
		"fails its checksum":     strings.Replace(sound, `"id":1`, `"id":7`, 1),
		"line 5 follows its end": sound + sound,
	} {
		if _, err := ReadBackup(strings.NewReader(backup)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestBackupThatCouldNotBeRestoredIsNotWritten(t *testing.T) {
	for _, records := range [][]Change{{put("a", "1"), put("a", "2")}, {put("", "1")}, {put("\xff", "1")}} {
		var backup bytes.Buffer
		if err := WriteBackup(&backup, records); err == nil || backup.Len() > 0 {
			t.Errorf("records %q: error %v after %d bytes", records, err, backup.Len())
		}
	}
}
