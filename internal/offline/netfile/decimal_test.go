package netfile

import (
	"testing"
)

func TestDecimalMarks(t *testing.T) {
	semicolons := func(a, b string) string { return "src;dst;load\nA;B;" + a + "\nB;A;" + b }
	commas := func(a, b string) string { return "src,dst,load\nA,B,\"" + a + "\"\nB,A,\"" + b + "\"" }
	loads := func(a, b string) string { return "A>B/0 " + a + ", B>A/0 " + b }
	trafficOf(triangle("A", "B", "C")).check(t, []example{
		{name: "another number shows a comma", file: semicolons("1,500", "2,5"), want: loads("1.5", "2.5")},
		{name: "another number shows a point", file: semicolons("1,500", "2.5"), want: loads("1500", "2.5")},
		{name: "a leading zero is no group", file: semicolons("1.500", "0,250"), want: loads("1500", "0.25")},
		{name: "groups and fraction", file: semicolons("1.234,5", "1\u202f000"), want: loads("1234.5", "1000")},
		{name: "Swiss groups", file: semicolons("1'234.5", "2"), want: loads("1234.5", "2")},
		{name: "ambiguous", file: semicolons("2", "1.500"), wantError: `file:3: "1.500" is ambiguous: it may be 1.5 or 1500; say --decimal`},
		{name: "a typed unit tells nothing", file: semicolons("2.5k", "1.000"), wantError: "it may be 1 or 1000"},
		{name: "told comma", file: semicolons("2", "1.500"), options: Options{Decimal: ','}, want: loads("2", "1500")},
		{name: "told point", file: semicolons("2", "1.500"), options: Options{Decimal: '.'}, want: loads("2", "1.5")},
		{name: "told wrongly", file: semicolons("2,5", "1"), options: Options{Decimal: '.'}, wantError: "does not fit --decimal point"},
		{name: "both marks", file: semicolons("2.5", "2,5"), wantError: `file:3: "2,5" needs a decimal comma, but "2.5" on line 2`},
		{name: "uneven groups", file: semicolons("1,23,4", "2"), wantError: "not a finite number"},
		{name: "commas imply a point", file: commas("1.500", "2"), want: loads("1.5", "2")},
		{name: "quoted groups", file: commas("1,500", "2"), want: loads("1500", "2"), wantWarning: `"1,500" is read as 1500`},
		{name: "quoted decimal comma", file: commas("1,5", "2"), want: loads("1.5", "2")},
	})
}
