package netfile

import (
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeText(t *testing.T) {
	in := func(page encoding.Encoding, content string) string {
		encoded, err := page.NewEncoder().String(content)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	little, big := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	const clean = "a,b\nZürich,c\n"
	reader(func(data []byte, options Options) (string, error) {
		decoded, err := DecodeText("file", data, options)
		return string(decoded), err
	}).check(t, []example{
		{name: "byte-order mark", file: "\ufeff" + clean, want: clean},
		{name: "CRLF", file: "a,b\r\nZürich,c\r\n", want: clean},
		{name: "CR", file: "a,b\rZürich,c\r", want: clean},
		{name: "UTF-16LE", file: in(little, "\ufeff"+clean), want: clean},
		{name: "UTF-16BE", file: in(big, "\ufeff"+clean), want: clean},
		{name: "UTF-16LE without a mark", file: in(little, clean), want: clean},
		{name: "UTF-16BE without a mark", file: in(big, clean), want: clean},
		{name: "UTF-32", file: in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean), want: clean},
		{name: "UTF-16 cut short", file: in(little, "\ufeff"+clean) + "x", wantError: "file:3: not valid UTF-16"},
		{name: "Western", file: in(charmap.Windows1252, clean), want: clean, wantWarning: "file:2: not UTF-8, so read as Windows-1252"},
		{name: "Cyrillic", file: in(charmap.Windows1251, "a\nМосква"), wantError: "file:2: the text is neither"},
		{name: "Cyrillic, named", file: in(charmap.Windows1251, "Москва"), options: Options{Encoding: "windows-1251"}, want: "Москва"},
		{name: "Japanese, named", file: in(japanese.ShiftJIS, "東京"), options: Options{Encoding: "shift_jis"}, want: "東京"},
		{name: "DOS, named", file: in(charmap.CodePage850, clean), options: Options{Encoding: "cp850"}, want: clean},
		{name: "Unicode beside a named code page", file: clean, options: Options{Encoding: "windows-1251"}, want: clean},
		{name: "declared in XML", file: "<?xml encoding='ISO-8859-2'?>\xa3", want: "<?xml encoding='ISO-8859-2'?>Ł"},
		{name: "unknown code page", file: "\xa3", options: Options{Encoding: "runes"}, wantError: `unknown encoding "runes"`},
		{name: "two encodings", file: clean + "K\xf6ln", wantError: "file:3: the text is neither"},
		{name: "binary", file: "some text\nwith a zero \x00 in it", wantError: "file:2: a zero byte"},
		{name: "workbook", file: "PK\x03\x04", wantError: "save the sheet as CSV"},
	})
}
