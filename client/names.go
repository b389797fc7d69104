package client

import (
	"encoding/json"
	"strings"
)

// Names is a list of switches or links, and a list in JSON. It is held as one name
// to a line, so that requests can be compared with ==. A single name is one as it stands.
type Names string

// NamesOf makes a list.
func NamesOf(names ...string) Names { return Names(strings.Join(names, "\n")) }

// List undoes NamesOf. It is nil if there are none.
func (n Names) List() []string {
	if n == "" {
		return nil
	}
	return strings.Split(string(n), "\n")
}

func (n Names) String() string { return strings.Join(n.List(), ", ") }

// MarshalJSON writes a list of strings.
func (n Names) MarshalJSON() ([]byte, error) { return json.Marshal(append([]string{}, n.List()...)) }

// UnmarshalJSON reads a list of strings.
func (n *Names) UnmarshalJSON(data []byte) error {
	var names []string
	err := json.Unmarshal(data, &names)
	*n = NamesOf(names...)
	return err
}
