package netfile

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
	// withUnit says that some amount had a unit.
	withUnit bool
	// largestBare is the largest amount that had none.
	largestBare float64
	// fraction is the first capacity or bandwidth without a unit that was not whole, and fractionLine its line.
	fraction     string
	fractionLine int
}

// rate reads a record's capacity or bandwidth. A fraction of a bit/s is dropped.
func (f *file) rate(r *record) (network.Bandwidth, error) {
	cell := r.cells[fieldAmount]
	unit, err := f.unitOf(r)
	if err != nil {
		return 0, err
	}
	rate, whole, err := parseRate(cell, unit)
	if f.noteAmount(cell, unit, float64(rate)) && !whole && f.amounts.fraction == "" {
		f.amounts.fraction, f.amounts.fractionLine = cell, r.line
	}
	return rate, err
}

// load reads a record's offered traffic.
func (f *file) load(r *record) (float64, error) {
	unit, err := f.unitOf(r)
	if err != nil {
		return 0, err
	}
	load, err := parseLoad(r.cells[fieldAmount], unit)
	f.noteAmount(r.cells[fieldAmount], unit, load)
	return load, err
}

func (f *file) noteAmount(cell string, unit network.Bandwidth, amount float64) (bare bool) {
	if unit > 0 || !isBare(cell) {
		f.amounts.withUnit = true
		return false
	}
	f.amounts.largestBare = max(f.amounts.largestBare, amount)
	return true
}

func (f *file) unitOf(r *record) (network.Bandwidth, error) {
	own, err := f.rateUnit(r.cells[fieldUnit], r.line)
	return cmp.Or(own, r.units.rate, f.Unit), err
}

// rateUnit reads the value of a field named "unit". That may also mean a department, so only what looks like a rate can fail.
func (f *file) rateUnit(name string, line int) (network.Bandwidth, error) {
	unit, err := parseRateUnit(name)
	switch {
	case err == nil:
		return unit, nil
	case looksLikeRate.MatchString(name):
		return 0, fmt.Errorf("has the unit %w", err)
	}
	f.warnf(line, "the unit %s is unknown, and is ignored", quote(name))
	return 0, nil
}

var looksLikeRate = regexp.MustCompile(`(?i)^[kmgt]?i?b(ytes?)?$|(/s|ps|persec)$`)

// parseRateUnit reads "Mbit/s", or SNDlib's "MBITPERSEC". It gives 0 for what only counts.
func parseRateUnit(name string) (network.Bandwidth, error) {
	switch lower := strings.ToLower(name); {
	case slices.Contains([]string{"", "erlang", "erlangs", "erl", "trunks", "units"}, lower):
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

func (f *file) delayUnit(name string, line int) time.Duration {
	unit, known := delayUnits[strings.ToLower(name)]
	if !known && name != "" {
		f.warnf(line, "the unit of delay %s is unknown, and is ignored", quote(name))
	}
	return unit
}

const maxDelay = time.Hour

// delay reads a link's delay or a flow's bound on it. It is 0 where the record has none.
func (f *file) delay(r *record) (time.Duration, error) {
	cell := r.cells[fieldDelay]
	if cell == "" {
		return 0, nil
	}
	number := strings.TrimRightFunc(cell, func(c rune) bool { return c != '.' && (c < '0' || c > '9') })
	suffix := strings.ToLower(strings.TrimSpace(cell[len(number):]))
	count, err := strconv.ParseFloat(number, 64)
	unit, known := delayUnits[suffix]
	if err != nil || suffix != "" && !known {
		return 0, fmt.Errorf("%s is not a time; write it like 5ms or 250us", quote(cell))
	}
	if unit = cmp.Or(unit, f.delayUnit(r.cells[fieldDelayUnit], r.line), r.units.delay); unit == 0 {
		unit = time.Millisecond
		if count != 0 {
			f.warnf(r.line, "the delay %s has no unit, so it and its like are read as ms", quote(cell))
		}
	}
	delay := math.Round(count * float64(unit))
	if delay < 0 || delay > float64(maxDelay) {
		return 0, errors.New(quote(cell) + " is not between 0 and an hour")
	}
	return time.Duration(delay), nil
}

// statedUnits finds the units among the attributes of a graph or a document.
func (f *file) statedUnits(attributes *value) (units, layout, error) {
	found, _ := unitSchema.locate(keysOf(attributes))
	line := int(attributes.line)
	rate, err := f.rateUnit(attributes.textAt(found.columns[fieldUnit]), line)
	if err != nil {
		err = f.errorf(line, "the file %w", err)
	}
	return units{rate, f.delayUnit(attributes.textAt(found.columns[fieldDelayUnit]), line)}, found, err
}

var (
	bearsOnLinks  = regexp.MustCompile(`(?i)^(link)?_?(cap|band|bw|speed|rate|delay|latency).*unit|direct|duplex|symmetric|one_?way`)
	readElsewhere = []string{"directed", strings.ToLower(speedUnits)}
	mentionsUnit  = regexp.MustCompile(`(?i)(?:\b|\d)([kmgt](?:bps|bits?(?:/s)?|b/s))\b`)
)

// warnUnreadAttributes names those that may bear on direction or units. Graphs have too many others to name.
func (f *file) warnUnreadAttributes(attributes *value, found layout, line int) {
	for i, attribute := range attributes.items {
		if !slices.Contains(found.columns[:], i) && len(attribute.key) > len("target") &&
			!slices.Contains(readElsewhere, strings.ToLower(attribute.key)) && bearsOnLinks.MatchString(attribute.key) {
			f.warnAboutf(attribute.key, line, "ignored as unknown: %s", quote(attribute.key))
		}
	}
}

// warnUnitInRemark catches a unit in a title or a comment, where it may mean anything.
func (f *file) warnUnitInRemark(remark string, line int) {
	if parts := mentionsUnit.FindStringSubmatch(remark); parts != nil && f.Unit == 0 {
		f.warnf(line, "%s in a title or comment is not taken as the unit; if the numbers count in it, say --unit %s", quote(parts[1]), parts[1][:1])
	}
}
