package persist

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// Stored is a store's content, decoded whole before any of it is used.
type Stored struct {
	Switches   []Switch
	Cables     []Cable
	Hosts      []Host
	Flows      []*Flow
	Capacities []Capacity
	Learners   []Learner
}

// Add decodes one record. It passes over a kind that it does not know.
func (s *Stored) Add(key string, value []byte) error {
	var err error
	switch prefix := key[:strings.Index(key, "/")+1]; prefix {
	case switchPrefix:
		s.Switches, err = appendJSON(s.Switches, value)
	case cablePrefix:
		s.Cables, err = appendJSON(s.Cables, value)
	case hostPrefix:
		s.Hosts, err = appendJSON(s.Hosts, value)
	case capacityPrefix:
		s.Capacities, err = appendJSON(s.Capacities, value)
	case learnerPrefix:
		s.Learners, err = appendJSON(s.Learners, value)
	case flowPrefix:
		f := new(Flow)
		s.Flows, err = append(s.Flows, f), json.Unmarshal(value, f)
		if err == nil && !f.usable(key) {
			err = fmt.Errorf("flow %q is not valid", f.ID)
		}
	}
	if err != nil {
		return fmt.Errorf("the stored record %q %w: %w", key, store.ErrDamaged, err)
	}
	return nil
}

func (r Flow) usable(key string) bool {
	_, srcErr := validate.End(r.Src)
	_, dstErr := validate.End(r.Dst)
	return key == r.Key() && srcErr == nil && dstErr == nil && r.Bandwidth > 0 && r.ReverseBandwidth >= 0 && r.Priority >= 0
}

func appendJSON[T any](records []T, value []byte) ([]T, error) {
	var record T
	err := json.Unmarshal(value, &record)
	return append(records, record), err
}
