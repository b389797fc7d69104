package netfile

import (
	"testing"
)

func TestMatrices(t *testing.T) {
	const links = ": 0>1 5, 0>2 7, 1>0 6, 2>1 8"
	networks.check(t, []example{
		{name: "no labels", file: "0,5,7\n6,0,0\n0,8,0", want: "1|2|3" + links},
		{name: "numpy", file: "# made by savetxt\n0.000e+00 5.000e+00 7.0e0\n6.0 0.00 0\n0 8 0", want: "1|2|3" + links},
		{name: "title and margin", file: "Capacities 2026;;;\n;;;\n;0;5,0;7\n;6;0,00;0\n;0;8;0", want: "1|2|3" + links},
		{name: "blanks and dashes", file: ",5,7\n6,-,\n,8,", want: "1|2|3" + links},
		{name: "labels", file: ",a,b,c\na,0,5,7\nb,6,0,0\nc,0,8,0", want: "a|b|c" + links},
		{name: "labels and a corner", file: "from/to,A,B,C\na,,5,7\nb,6,,\nc,,8,", want: "a|b|c" + links},
		{name: "labels without a corner", file: "a b c\na 0 5 7\nb 6 0 0\nc 0 8 0", want: "a|b|c" + links},
		{name: "labels on top", file: "a,b,c\n0,5,7\n6,0,0\n0,8,0", want: "a|b|c" + links},
		{name: "labels at the left", file: "a,0,5,7\nb,6,0,0\nc,0,8,0", want: "a|b|c" + links},
		{name: "labels like a header", file: ",source,target,c\nsource,0,5,7\ntarget,6,0,0\nc,0,8,0", want: "source|target|c" + links},
		{name: "labels, some numbers", file: ",a,2,3\na,0,5,7\n2,6,0,0\n3,0,8,0", want: "a|2|3" + links},
		{name: "pandas", file: ",0,1,2\n0,0,5,7\n1,6,0,0\n2,0,8,0", want: "0|1|2" + links},
		{name: "pandas without an index", file: "0,1,2\n0,5,7\n6,0,0\n0,8,0", want: "0|1|2" + links},
		{name: "numbers as labels", file: "AS,30,10,20\n30,0,5,7\n10,6,0,0\n20,0,8,0", want: "30|10|20" + links},
		{name: "columns in another order", file: ",c,a,b\na,7,0,5\nb,0,6,0\nc,0,0,8", want: "a|b|c: 0>2 7, 0>1 5, 1>0 6, 2>1 8"},
		{name: "two nodes", file: "0,5\n6,0", want: "1|2: 0>1 5, 1>0 6"},
		{name: "two labelled nodes", file: "node,a,b\na,0,5\nb,6,0", want: "a|b: 0>1 5, 1>0 6"},
		{name: "symmetric with a blank diagonal", file: ",5,7\n5,,3\n7,3,", want: "1|2|3: 0>1 5, 0>2 7, 1>0 5, 1>2 3, 2>0 7, 2>1 3", wantWarning: "if they are labels"},
		{name: "upper half", file: "0,5,7\n0,0,3\n0,0,0", want: "1|2|3: 0>1 5, 0>2 7, 1>2 3", wantWarning: "say --edges undirected"},
		{name: "upper half, told so", file: "0,5\n0,0", options: Options{Edges: Undirected}, want: "1|2: 0>1 5, 1>0 5"},
		{name: "diagonal", file: ",a,b\na,0,1\nb,2,9", want: "a|b: 0>1 1, 1>0 2", wantWarning: "file:3: the diagonal is not zero"},
		{name: "adjacency", file: "0,1\n1,0", options: Options{DefaultCapacity: 9}, want: "1|2: 0>1 1, 1>0 1", wantWarning: "--default-capacity is not used"},
		{name: "matrix or list", file: "1,2,9\n2,3,9\n1,3,9", wantError: "may be a matrix or a list of links"},
		{name: "row missing", file: "0,5,7\n6,0,0", wantError: "file:1: the matrix is not square"},
		{name: "cell missing", file: "0,5,7,1\n6,0,0\n0,8,0,1\n1,1,1,0", wantError: "file:2: the matrix is not square"},
		{name: "labels differ", file: ",a,b\na,0,1\nx,1,0", wantError: `file:3: the row label "x"`},
		{name: "numbers as labels differ", file: ",1,2,3\n1,0,5,7\n2,6,0,0\n4,0,8,0", wantError: "do not name the same nodes"},
		{name: "label twice", file: ",a,a\na,0,1\na,1,0", wantError: `the label "a" is empty or a duplicate`},
		{name: "not a number", file: ",a,b\na,0,inf\nb,1,0", wantError: `file:2: from "a" to "b": capacity "inf" is not a bandwidth`},
		{name: "fraction", file: "0,1.5\n1,0", want: "1|2: 0>1 1.5M, 1>0 1M", wantWarning: "read as Mbit/s"},
	})
}

func TestMarginsOfMatrices(t *testing.T) {
	const loads = "A>B/0 1, B>A/0 2"
	trafficOf(triangle("A", "B", "Total")).check(t, []example{
		{name: "totals", file: ",A,B,Total\nA,0,1,1\nB,2,0,2\nTotal,2,1,3", want: loads, wantWarning: `file:4: the row "Total" is read as totals`},
		{name: "a row of totals", file: ",A,B\nA,0,1\nB,2,0\nSum,2,1", want: loads, wantWarning: "read as totals"},
		{name: "a column of totals", file: ",A,B,All\nA,0,1,1\nB,2,0,2", want: loads, wantWarning: "read as totals"},
		{name: "no grand total", file: ",A,B,Total\nA,0,1,1\nB,2,0,2\nTotal,2,1,", want: loads, wantWarning: "read as totals"},
		{name: "totals in any language", file: ",A,B,Razem\nA,0,1,1\nB,2,0,2\nRazem,2,1,3", want: loads, wantWarning: "read as totals"},
		{name: "a node of that name", file: ",A,B,Total\nA,0,1,0\nB,2,0,0\nTotal,5,0,0", want: loads + ", Total>A/0 5"},
		{name: "total of a list", file: "src,dst,load\nA,B,1\nB,A,2\nTotal,,3", want: loads, wantWarning: "file:4: the last row is read as a total"},
		{name: "NaN on the diagonal", file: ",A,B\nA,NaN,1\nB,2,NaN", want: loads},
		{name: "crosses on the diagonal", file: ",A,B,Total\nA,x,1,0\nB,2,x,0\nTotal,0,0,x", want: loads},
		{name: "NaN elsewhere", file: ",A,B\nA,0,1\nB,NaN,0", want: "A>B/0 1", wantWarning: `file:3: "NaN" is read as 0`},
		{name: "NaN without labels", file: "nan 1 0\n2 nan 0\n0 0 nan", want: loads, wantWarning: "no labels"},
		{name: "a unit in the corner", file: "Mbit/s,A,B\nA,0,1\nB,2,0", want: loads, wantWarning: "say --unit M"},
		{name: "a unit in the title", file: "Traffic in Gbps\n,A,B\nA,0,1\nB,2,0", want: loads, wantWarning: "say --unit G"},
		{name: "turned round", file: "to/from,A,B\nA,0,1\nB,2,0", want: loads, wantWarning: "rows are read as sources"},
		{name: "its size", file: "3\n0 1 0\n2 0 0\n0 0 0", want: loads, wantWarning: "the size of the matrix"},
	})
}
