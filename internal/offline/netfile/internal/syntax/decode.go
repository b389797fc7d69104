package syntax

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// byteOrderMarks lists UTF-32 first, since its mark starts like that of UTF-16.
var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)

	xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)`)

	containers = []struct{ magic, advice string }{
		{"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
		{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
		{"\x1f\x8b", "compressed with gzip; unpack it first"},
		{"\xfd7zXZ", "compressed with xz; unpack it first"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
		{"\x93NUMPY", "a NumPy array; save it as text with numpy.savetxt"},
		{"MATLAB 5.0", "a MATLAB file; save the matrix as text with writematrix"},
		{"%PDF-", "a PDF document; copy the table into a CSV file"},
	}
)

func (f *Source) decode(data []byte, codePage string) ([]byte, error) {
	if len(data) > MaxBytes {
		return nil, f.Errorf(0, "larger than the limit of %d MiB", MaxBytes>>20)
	}
	for _, container := range containers {
		if bytes.HasPrefix(data, []byte(container.magic)) {
			return nil, f.Errorf(0, "this is %s", container.advice)
		}
	}
	decoded, err := f.toUTF8(data, codePage)
	if err != nil {
		return nil, err
	}
	decoded = bytes.TrimLeft(decoded, "\ufeff")
	decoded = bytes.TrimSuffix(decoded, []byte("\x1a")) // the end-of-file mark of DOS
	if bytes.IndexByte(decoded, '\r') >= 0 {
		decoded = []byte(strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(string(decoded)))
	}
	if at := bytes.IndexByte(decoded, 0); at >= 0 {
		return nil, f.Errorf(lineAt(decoded, at), "a zero byte: this is not a text file")
	}
	return decoded, nil
}

func (f *Source) toUTF8(data []byte, codePage string) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		return f.decodeAs(wide, "UTF-16 or UTF-32", data)
	}
	if utf8.Valid(data) {
		return data, nil
	}
	label := codePage
	if declared := xmlEncoding.FindSubmatch(data[:min(len(data), 200)]); label == "" && declared != nil {
		label = string(declared[1])
	}
	if label == "" || codePage == "" && strings.EqualFold(label, "utf-8") { // editors keep the declaration, whatever they save
		return f.guessWestern(data)
	}
	page := EncodingNamed(label)
	if page == nil {
		return nil, f.Errorf(0, "unknown encoding %s", Quote(label))
	}
	return f.decodeAs(page, label, data)
}

// EncodingNamed finds a code page, or returns nil.
func EncodingNamed(label string) encoding.Encoding {
	if page, err := htmlindex.Get(label); err == nil {
		return page
	}
	page, _ := ianaindex.IANA.Encoding(label) // adds the code pages of DOS; nil if unknown
	return page
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, or by the zero bytes of ASCII letters.
func wideEncoding(data []byte) encoding.Encoding {
	for _, known := range byteOrderMarks {
		if bytes.HasPrefix(data, []byte(known.mark)) {
			return known.encoding
		}
	}
	head := data[:min(len(data), 1024)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch most, few := len(head)/4, len(head)/16; {
	case zeros[1] > most && zeros[0] <= few:
		return utf16LE
	case zeros[0] > most && zeros[1] <= few:
		return utf16BE
	}
	return nil
}

func (f *Source) decodeAs(page encoding.Encoding, label string, data []byte) ([]byte, error) {
	decoded, err := page.NewDecoder().Bytes(data)
	if err != nil {
		return nil, f.Errorf(0, "not valid %s: %w", label, err)
	}
	if at := bytes.IndexRune(decoded, utf8.RuneError); at >= 0 {
		return nil, f.Errorf(lineAt(decoded, at), "not valid %s; save the file as UTF-8", label)
	}
	return decoded, nil
}

// guessWestern reads data as Windows-1252 if it looks the part: accented letters
// stand among plain ones, where other scripts fill whole words with high bytes.
func (f *Source) guessWestern(data []byte) ([]byte, error) {
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, f.Errorf(lineAt(data, at), "a zero byte: this is not a text file")
	}
	const advice = "save the file as UTF-8, or name its code page, as in --encoding windows-1251"
	firstLine, run, someUTF8 := 0, 0, false
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		someUTF8 = someUTF8 || size > 1
		if run++; r < utf8.RuneSelf {
			run = 0
		}
		if r == utf8.RuneError && firstLine == 0 {
			firstLine = lineAt(data, at)
		}
		if firstLine > 0 && (run > 3 || someUTF8) {
			return nil, f.Errorf(firstLine, "the text is neither UTF-8 nor Western European; %s", advice)
		}
		at += size
	}
	decoded, err := f.decodeAs(charmap.Windows1252, "UTF-8 or Windows-1252", data)
	if err == nil {
		f.Warnf(firstLine, "not UTF-8, so read as Windows-1252; if names look wrong, %s", advice)
	}
	return decoded, err
}

func lineAt(data []byte, offset int) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }
