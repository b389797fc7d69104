package openflow

import (
	"fmt"
	"net"
)

// MAC is an Ethernet address.
type MAC [6]byte

// Broadcast is the address of every host, and the mask that matches exactly.
var Broadcast = MAC{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}

// IsMulticast reports whether m is a group address, Broadcast included.
func (m MAC) IsMulticast() bool { return m[0]&1 != 0 }

// Masked returns the bits of m that mask selects.
func (m MAC) Masked(mask MAC) MAC {
	for i := range m {
		m[i] &= mask[i]
	}
	return m
}

func (m MAC) String() string { return net.HardwareAddr(m[:]).String() }

// MarshalText writes the address as String does.
func (m MAC) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads an address in any form that net.ParseMAC accepts.
func (m *MAC) UnmarshalText(text []byte) error {
	address, err := net.ParseMAC(string(text))
	if err != nil || len(address) != len(m) {
		return fmt.Errorf("%q is not a MAC address such as 00:00:00:00:00:01", text)
	}
	*m = MAC(address)
	return nil
}
