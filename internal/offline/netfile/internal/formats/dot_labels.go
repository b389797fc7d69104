package formats

import (
	"regexp"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

var (
	anyRate     = regexp.MustCompile(`(?i)\d ?(?:[kmgt](?:bps|bit/s|b/s)|(?-i:[MGT]))\b`)
	rateInLabel = regexp.MustCompile(`(?i)(?:^|[\s(=:])(\d+(?:\.\d+)? ?(?:[kmgt](?:bps|bit/s|b/s)|(?-i:[MGT])))(?:$|[\s,;)]|/\s*\d)`)
	// partOfRate finds "2 500 Mbps" and "4 x 10G", of which rateInLabel would take a part.
	partOfRate = regexp.MustCompile(`(?:^|[\s(=:])\d{1,3} \d{3} ?[kKMGT]|\d ?[x×*] ?\d|[MGTs] ?[x×*] ?\d`)
)

// warnOfOwnLabel catches a rate that a default capacity hides. The default stays, since the label may be a load.
func (d *dotReader) warnOfOwnLabel(link *ListedLink, own []syntax.Value) {
	label := dotLineBreaks.Replace((&syntax.Value{Items: own}).TextOf("label"))
	parts := rateInLabel.FindStringSubmatch(label)
	if parts == nil {
		return
	}
	var given givenFields
	given.note(linkSchema, own)
	if rate, _ := network.ParseBandwidth(parts[1]); !given[FieldAmount] && rate != link.Capacity {
		d.listed.owner.Warnf(0, `the label %s is not read as a capacity, since edges have a default; give the edge its own, as in capacity="10G"`, syntax.Quote(label))
	}
}

// readLabel takes the capacity from a label that names exactly one rate.
func (d *dotReader) readLabel(link *ListedLink, label string) {
	f := d.listed.owner
	mentions := len(anyRate.FindAllString(label, 2))
	if parts := rateInLabel.FindStringSubmatch(label); parts != nil && mentions == 1 && !partOfRate.MatchString(label) {
		if rate, err := network.ParseBandwidth(parts[1]); err == nil && rate > 0 {
			link.Capacity, link.Stated, f.Amounts.WithUnit = rate, true, true
			f.Warnf(0, "links without a capacity get the rate in their label")
			return
		}
	}
	if mentions > 0 {
		f.Warnf(0, `the label %s is not read as a capacity; give the edge one, as in capacity="10G"`, syntax.Quote(label))
	}
}
