package formats

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// units are those of a record's bare numbers. Each is 0 where none is stated.
type units struct {
	rate  network.Bandwidth
	delay time.Duration
}

func (u units) or(other units) units {
	return units{cmp.Or(u.rate, other.rate), cmp.Or(u.delay, other.delay)}
}

// amounts tells in which unit a file seems to count.
type amounts struct {
	// WithUnit says that some amount had a unit.
	WithUnit bool
	// LargestBare is the largest amount that had none.
	LargestBare float64
	// Fraction is the first capacity or bandwidth without a unit that was not whole, and fractionLine its line.
	Fraction     string
	FractionLine int
}

// Rate reads a record's capacity or bandwidth. A fraction of a bit/s is dropped.
func (f *File) Rate(r *Record) (network.Bandwidth, error) {
	cell := r.Cells[FieldAmount]
	unit, err := f.unitOf(r)
	if err != nil {
		return 0, err
	}
	rate, whole, err := parseRate(cell, unit)
	if f.noteAmount(cell, unit, float64(rate)) && !whole && f.Amounts.Fraction == "" {
		f.Amounts.Fraction, f.Amounts.FractionLine = cell, r.Line
	}
	return rate, err
}

// IsBelowOneBit reports whether an amount with a unit is above 0, yet too small for Rate.
// A bare fraction is not, since the file may be read again in Mbit/s.
func (f *File) IsBelowOneBit(r *Record) bool {
	cell := r.Cells[FieldAmount]
	unit, _ := f.unitOf(r)
	load, _ := parseLoad(cell, unit)
	return load > 0 && load < 1 && (unit > 0 || !isBare(cell))
}

// Load reads a record's offered traffic.
func (f *File) Load(r *Record) (float64, error) {
	unit, err := f.unitOf(r)
	if err != nil {
		return 0, err
	}
	load, err := parseLoad(r.Cells[FieldAmount], unit)
	f.noteAmount(r.Cells[FieldAmount], unit, load)
	return load, err
}

func (f *File) noteAmount(cell string, unit network.Bandwidth, amount float64) (bare bool) {
	if unit > 0 || !isBare(cell) {
		f.Amounts.WithUnit = true
		return false
	}
	f.Amounts.LargestBare = max(f.Amounts.LargestBare, amount)
	return true
}

func (f *File) unitOf(r *Record) (network.Bandwidth, error) {
	own, err := f.rateUnit(r.Cells[FieldUnit], r.Line)
	return cmp.Or(own, r.units.rate, f.Unit), err
}

// rateUnit reads the value of a field named "unit". That may also mean a department, so only what looks like a rate can fail.
func (f *File) rateUnit(name string, line int) (network.Bandwidth, error) {
	unit, err := parseRateUnit(name)
	switch {
	case err == nil:
		return unit, nil
	case looksLikeRate.MatchString(name):
		return 0, fmt.Errorf("has the unit %w", err)
	}
	f.Warnf(line, "the unit %s is unknown, and is ignored", syntax.Quote(name))
	return 0, nil
}

var looksLikeRate = regexp.MustCompile(`(?i)^[kmgt]?i?b(ytes?)?$|(/s|ps|persec)$`)

// parseRateUnit reads "Mbit/s", or SNDlib's "MBITPERSEC". It gives 0 for what only counts.
func parseRateUnit(name string) (network.Bandwidth, error) {
	switch lower := strings.ToLower(name); {
	case slices.Contains([]string{"", "erlang", "erlangs", "erl", "trunks", "units", "pps", "pkt/s", "pkts/s", "packets/s"}, lower):
		return 0, nil
	case strings.HasSuffix(lower, "persec"):
		name = strings.TrimSuffix(lower, "persec") + "/s"
	}
	return network.ParseBandwidth("1 " + strings.TrimPrefix(name, "in "))
}

var delayUnits = map[string]time.Duration{
	"ns": time.Nanosecond, "nsec": time.Nanosecond, "nanoseconds": time.Nanosecond,
	"us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond, "usec": time.Microsecond, "microseconds": time.Microsecond,
	"ms": time.Millisecond, "msec": time.Millisecond, "milliseconds": time.Millisecond,
	"s": time.Second, "sec": time.Second, "seconds": time.Second,
}

func (f *File) delayUnit(name string, line int) time.Duration {
	unit, known := delayUnits[strings.ToLower(name)]
	if !known && name != "" {
		f.Warnf(line, "the unit of delay %s is unknown, and is ignored", syntax.Quote(name))
	}
	return unit
}

const maxDelay = time.Hour

// Delay reads a link's delay or a flow's bound on it. It is 0 where the record has none.
func (f *File) Delay(r *Record) (time.Duration, error) {
	cell := r.Cells[FieldDelay]
	if cell == "" {
		return 0, nil
	}
	number := strings.TrimRightFunc(cell, func(c rune) bool { return c != '.' && (c < '0' || c > '9') })
	suffix := strings.ToLower(strings.TrimSpace(cell[len(number):]))
	count, err := strconv.ParseFloat(number, 64)
	unit, known := delayUnits[suffix]
	if err != nil || suffix != "" && !known {
		return 0, fmt.Errorf("%s is not a time; write it like 5ms or 250us", syntax.Quote(cell))
	}
	if unit = cmp.Or(unit, f.delayUnit(r.Cells[FieldDelayUnit], r.Line), r.units.delay); unit == 0 {
		unit = time.Millisecond
		if count != 0 {
			f.Warnf(r.Line, "the delay %s has no unit, so it and its like are read as ms", syntax.Quote(cell))
		}
	}
	delay := math.Round(count * float64(unit))
	if delay < 0 || delay > float64(maxDelay) {
		return 0, errors.New(syntax.Quote(cell) + " is not between 0 and an hour")
	}
	return time.Duration(delay), nil
}

// statedUnits finds the units among the attributes of a graph or a document.
func (f *File) statedUnits(attributes *syntax.Value) (units, layout, error) {
	found, _ := unitSchema.locate(syntax.KeysOf(attributes))
	line := int(attributes.Line)
	rate, err := f.rateUnit(attributes.TextAt(found.columns[FieldUnit]), line)
	if err != nil {
		err = f.Errorf(line, "the file %w", err)
	}
	return units{rate, f.delayUnit(attributes.TextAt(found.columns[FieldDelayUnit]), line)}, found, err
}

var (
	bearsOnLinks  = regexp.MustCompile(`(?i)^(link)?_?(cap|band|bw|speed|rate|delay|latency).*unit|capacity|bandwidth|direct|duplex|symmetric|one_?way|reverse`)
	readElsewhere = []string{"directed", strings.ToLower(speedUnits)}
	mentionsUnit  = regexp.MustCompile(`(?i)(?:\b|\d)([kmgt](?:bps|bits?(?:/s)?|b/s))\b`)
)

// warnUnreadAttributes names those that may bear on direction or units. Graphs have too many others to name.
func (f *File) warnUnreadAttributes(attributes *syntax.Value, found layout, line int) {
	for i, attribute := range attributes.Items {
		if !slices.Contains(found.columns[:], i) && len(attribute.Key) > len("target") &&
			!slices.Contains(readElsewhere, strings.ToLower(attribute.Key)) && bearsOnLinks.MatchString(attribute.Key) {
			f.WarnAboutf(attribute.Key, line, "ignored as unknown: %s", syntax.Quote(attribute.Key))
		}
	}
}

// remarkBytes is how far from either end of a file a title, a comment or a footnote is looked for.
const remarkBytes = 4 << 10

// WarnOfUnusedUnit catches a unit in a title, a comment or a label, where it may mean anything.
// It is for a file whose amounts have been read.
func (f *File) WarnOfUnusedUnit() {
	const fastestLikely = float64(network.Tbps)
	bare := f.Amounts.LargestBare
	if f.Amounts.WithUnit || bare == 0 || bare*float64(network.Kbps) >= fastestLikely {
		return
	}
	for _, start := range slices.Compact([]int{0, max(0, len(f.Text)-remarkBytes)}) {
		remarks := f.Text[start:min(len(f.Text), start+remarkBytes)]
		at := mentionsUnit.FindStringSubmatchIndex(remarks)
		if at == nil {
			continue
		}
		name, line := remarks[at[2]:at[3]], 1+strings.Count(f.Text[:start+at[2]], "\n")
		unit, _ := network.ParseBandwidth("1" + name[:1])
		if bare*float64(unit) < fastestLikely {
			f.Warnf(line, "%s in a title, comment or label is not taken as the unit; if the numbers count in it, say --unit %s", syntax.Quote(name), name[:1])
		}
		return
	}
}
