package validate

import (
	"slices"

	"github.com/sluice-sdn/sluice/client"
)

// MaxNames bounds via and avoid.
const MaxNames = 64

func constraints(r client.Request) *client.FieldError {
	if r.MaxDelay != 0 && !isDelay(float64(r.MaxDelay)) {
		return Errorf("max_delay", "must be from %s to %s, not %gs", MinDelay, MaxDelay, r.MaxDelay)
	}
	if err := names("via", r.Via.List()); err != nil {
		return err
	}
	if err := names("avoid", r.Avoid.List()); err != nil {
		return err
	}
	for _, name := range r.Avoid.List() {
		if slices.Contains(r.Via.List(), name) {
			return Errorf("avoid", "names %q, which via says to pass", name)
		}
	}
	return nil
}

func names(field string, list []string) *client.FieldError {
	if len(list) > MaxNames {
		return Errorf(field, "has %d names; the limit is %d", len(list), MaxNames)
	}
	for i, name := range list {
		if err := Name(name); err != nil {
			return Errorf(field, "a name %v", err)
		}
		if slices.Contains(list[:i], name) {
			return Errorf(field, "names %q twice", name)
		}
	}
	return nil
}

// Amendment returns the first field that no flow could take, or nil.
func Amendment(a client.Amendment) *client.FieldError {
	if a == (client.Amendment{}) {
		return Errorf("", "names nothing to change; give bandwidth, reverse_bandwidth, priority, duration or a constraint")
	}
	anyFlow := client.Request{Src: "192.0.2.1", Dst: "192.0.2.2", Bandwidth: 1}
	return Request(a.ApplyTo(anyFlow))
}
