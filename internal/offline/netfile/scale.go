package netfile

import (
	"slices"
	"strconv"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// inOneUnit runs read, which takes its amounts from the files. Rates are whole
// numbers of bit/s, so files that have small numbers with fractions are read again in Mbit/s.
func inOneUnit[T any](read func() (T, error), files ...*formats.File) (T, error) {
	result, err := read()
	for _, f := range files {
		f.WarnOfUnusedUnit()
	}
	at := slices.IndexFunc(files, func(f *formats.File) bool { return f.Amounts.Fraction != "" })
	if at < 0 {
		for _, f := range files {
			if bare := f.Amounts.LargestBare; err == nil && f.Amounts.WithUnit && bare > 0 && bare < float64(network.Kbps) {
				f.Warnf(0, "some numbers have a unit and others none; those count as bit/s, so the largest is only %s", describeLoad(bare))
			}
		}
		return result, err
	}
	f := files[at]
	inBits := func(f *formats.File) bool {
		return f.Amounts.LargestBare >= float64(network.Mbps) || f.BareDefault && f.DefaultCapacity >= network.Mbps
	}
	if f.WholeUnits || slices.ContainsFunc(files, inBits) {
		warnRounding(f)
		return result, err
	}
	f.Warnf(f.Amounts.FractionLine, "%s is no whole number of bit/s, so all numbers without a unit are read as Mbit/s; --unit sets another", syntax.Quote(f.Amounts.Fraction))
	for _, f := range files {
		f.Unit = network.Mbps
	}
	return read()
}

func warnRounding(f *formats.File) {
	if f.Amounts.Fraction != "" {
		f.Warnf(f.Amounts.FractionLine, "%s and other fractions are rounded down; if the numbers count in Mbit/s, say --unit M", syntax.Quote(f.Amounts.Fraction))
	}
}

// warnUnits catches links in bit/s with demands in Mbit/s, and the reverse.
func warnUnits(f *formats.File, read demands, linksHaveUnit bool) {
	graph, demand := read.largest()
	var capacity network.Bandwidth
	for id := range network.LinkID(graph.NumLinks()) {
		capacity = max(capacity, graph.Link(id).Capacity)
	}
	link := float64(capacity)
	small, large := min(link, demand), max(link, demand)
	suspect := 10 * network.Kbps
	onlyLargerHasUnit := linksHaveUnit != f.Amounts.WithUnit && linksHaveUnit == (link > demand)
	if onlyLargerHasUnit {
		suspect = network.Mbps
	}
	farApart := small <= float64(suspect) && large >= 1000*small && large >= float64(network.Mbps)
	if small > 0 && (farApart || onlyLargerHasUnit && small < float64(network.Kbps)) {
		f.Warnf(0, "the largest %s is %s and the largest link %s; a number without a unit counts as bit/s beside one with a unit, unless --unit says otherwise",
			read.noun(), describeLoad(demand), capacity)
	}
}

func describeLoad(load float64) string {
	if load < float64(network.Kbps) {
		return strconv.FormatFloat(load, 'g', 4, 64)
	}
	return network.Bandwidth(load).String()
}
