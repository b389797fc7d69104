package config

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

const defaultIdleTimeout = 30 * time.Second

// accepts reports a field's error at that field's line.
func (v value) accepts(err *client.FieldError) bool {
	if err != nil {
		v.at(err.Field).failf("%s", err.Message)
	}
	return err == nil
}

// firstLines finds entries that repeat an earlier one.
type firstLines[K comparable] map[K]int

func (seen firstLines[K]) isNew(key K, v value) bool {
	line, repeated := seen[key]
	if repeated {
		v.failf("repeats the entry on line %d", line)
	} else {
		seen[key] = v.node.Line
	}
	return !repeated
}

func (c *Config) readLinks(list value) {
	seen := firstLines[client.Capacity]{}
	listOf(func(v value) {
		var link client.Capacity
		var between []string
		var delay time.Duration
		if !v.mapping(keys{
			"between":  words(&between, validate.Name),
			"switch":   word(&link.Switch, validate.Name),
			"port":     integer(&link.Port, 1, math.MaxUint32),
			"capacity": bandwidth(&link.Capacity),
			"delay":    duration(&delay, validate.MinDelay, validate.MaxDelay),
		}) {
			return
		}
		copy(link.Between[:], between)
		link.Delay = client.Seconds(delay.Seconds())
		name := v.at("between")
		if link.Switch != "" {
			name = v.at("switch")
		}
		switch {
		case link.Switch == "" && len(between) != 2:
			name.failf("needs two switches, as in [s1, s2]; for a host's link, give switch and port instead")
		case validate.Withdraws(link):
			v.at("capacity").failf("is required, unless the entry has a delay")
		case v.accepts(validate.Capacity(link)) && seen.isNew(validate.CapacityKey(link), name):
			c.Links = append(c.Links, link)
		}
	})(list)
}

func (c *Config) readClasses(list value) {
	const rounding = 1e-9
	seen, total := firstLines[string]{}, 0.0
	listOf(func(v value) {
		var class Class
		good := v.mapping(keys{"name": className(&class.Name), "share": number(&class.Share, 0, 1)}, "name", "share")
		if !good || !seen.isNew(class.Name, v.at("name")) {
			return
		}
		if total += class.Share; total > 1+rounding {
			v.at("share").failf("brings the shares to %.6g; classes are isolated, so they may add up to at most 1", total)
		}
		switch {
		case class.Name == DefaultClass:
			c.Classes[0] = class
		case len(c.Classes) == math.MaxUint8:
			v.failf("there may be at most %d classes", math.MaxUint8)
		default:
			c.Classes = append(c.Classes, class)
		}
	})(list)
	if _, given := seen[DefaultClass]; !given {
		// Rounded, so that 1 − 0.7 is 0.3 and a flow of exactly that share fits.
		c.Classes[0].Share = max(0, math.Round((1-total)*1e12)/1e12)
	}
}

func (c *Config) readPolicies(entries []value) {
	names, matches := firstLines[string]{}, firstLines[string]{}
	for _, v := range entries {
		p := Policy{Priority: validate.DefaultPriority, IdleTimeout: defaultIdleTimeout}
		if !v.mapping(keys{
			"name":         word(&p.Name, validate.Name),
			"match":        match(&p.Match),
			"bandwidth":    bandwidth(&p.Bandwidth),
			"priority":     integer(&p.Priority, 0, pfar.MaxPriority),
			"class":        className(&p.Class),
			"protect":      boolean(&p.Protect),
			"idle_timeout": duration(&p.IdleTimeout, time.Second, math.MaxUint16*time.Second),
		}, "name", "match", "bandwidth") {
			continue
		}
		if p.Class != "" && !slices.ContainsFunc(c.Classes, func(class Class) bool { return class.Name == p.Class }) {
			v.at("class").failf("%q is not among the classes", p.Class)
		}
		if names.isNew(p.Name, v.at("name")) && matches.isNew(matchKey(p.Match), v.at("match")) {
			if i := slices.IndexFunc(c.Policies, func(other Policy) bool { return validate.Tie(p.Match, other.Match) }); i >= 0 {
				v.at("match").failf("takes some of the packets of %q, and neither is the narrower", c.Policies[i].Name)
			}
			c.Policies = append(c.Policies, p)
		}
	}
}

// className gives one spelling to names that look the same, since policies refer to them.
func className(to *string) reader {
	return scalar(to, func(s string) (string, error) { return norm.NFC.String(s), validate.Name(s) })
}

// match has a key for each field of the API's match.
func match(m *client.Match) reader {
	known := keys{}
	for field, to := range fields.In(m) {
		known[field.Name] = matchField(field, to)
	}
	return func(v value) {
		if v.mapping(known) {
			v.accepts(validate.Match(*m))
		}
	}
}

func matchField(field *fields.Field, to reflect.Value) reader {
	return func(v value) {
		switch to.Kind() {
		case reflect.Pointer:
			to.Set(reflect.New(to.Type().Elem()))
			matchField(field, to.Elem())(v)
		case reflect.String:
			var choice string
			if field.Choices == nil {
				word(&choice, validate.Name)(v)
			} else {
				oneOf(&choice, field.Choices...)(v)
			}
			to.SetString(choice)
		default:
			var n int64
			integer(&n, field.Low, field.High)(v)
			fields.SetInteger(to, n)
		}
	}
}

func matchKey(m client.Match) string { return strings.Join(fields.Given(m), ",") }
