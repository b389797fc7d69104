package tutorial

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")
	// measures picks the commands whose figures differ from run to run.
	measures = regexp.MustCompile(`iperf|sluice load|promtool`)
	// Of their figures, zero stands for itself, and any other for any other.
	figure = regexp.MustCompile(`^[0.-]*[1-9][\d.%-]*$`)
)

// rateMargin is wide, yet a flow without its meter or its guarantee is off by more.
const rateMargin = 0.25

// step is a command, and the lines that the page shows under it.
type step struct {
	command   string
	inMininet bool
	shown     []string
}

func parseBlock(block string) (steps []step) {
	for line := range strings.Lines(block) {
		line = strings.TrimSpace(line)
		prompt, command, _ := strings.Cut(line, " ")
		switch {
		case prompt == "$", prompt == "mininet>":
			steps = append(steps, step{command: command, inMininet: prompt != "$"})
		case line != "" && line != "…":
			last := &steps[len(steps)-1]
			last.shown = append(last.shown, line)
		}
	}
	return steps
}

// compare returns nil if the output has every line that is shown.
func (s step) compare(output string) error {
	for _, line := range s.shown {
		if !linePattern(line, measures.MatchString(s.command)).MatchString(output) {
			return fmt.Errorf("%s\nwant: %s\ngot:\n%s", s.command, line, output)
		}
		want, got := rateIn(line), rateIn(output)
		if want > 0 && math.Abs(got-want) > rateMargin*want {
			return fmt.Errorf("%s\nwant about %v Mbit/s, got:\n%s", s.command, want, output)
		}
	}
	return nil
}

func linePattern(line string, anyFigures bool) *regexp.Regexp {
	words := strings.Fields(line)
	for i, word := range words {
		words[i] = strings.ReplaceAll(regexp.QuoteMeta(word), "…", ".*")
		if anyFigures && figure.MatchString(word) {
			words[i] = `[0.-]*[1-9]\S*`
		}
	}
	pattern := strings.ReplaceAll(strings.Join(words, " +"), " +.*", ".*")
	return regexp.MustCompile(`(?m)^ *` + pattern + `\s*$`)
}

// rateIn returns the rate in a report of iperf, or 0.
func rateIn(text string) float64 {
	before, _, found := strings.Cut(text, " Mbits/sec")
	if !found {
		return 0
	}
	rate, _ := strconv.ParseFloat(before[strings.LastIndex(before, " ")+1:], 64)
	return rate
}

func TestOutputThatDiffersIsNoticed(t *testing.T) {
	steps := parseBlock("$ sluice flows\nvideo  8M  …  active  s3 > s2\nmininet> h1 iperf\n3.0 sec  7.00 Mbits/sec …\n")
	for _, c := range []struct {
		step   int
		output string
		same   bool
	}{
		{0, "ID\nvideo 8M   7.1M active s3 > s2  \n", true},
		{0, "video 6M 7.1M active s3 > s2\n", false},
		{0, "video 8M 7.1M active s3 > s2 > s1\n", false},
		{1, "3.1 sec 6.52 Mbits/sec 0.1 ms\r\n", true},
		{1, "3.1 sec 4.10 Mbits/sec 0.1 ms\r\n", false},
	} {
		if err := steps[c.step].compare(c.output); (err == nil) != c.same {
			t.Errorf("%q: want same = %v, got %v", c.output, c.same, err)
		}
	}
}
