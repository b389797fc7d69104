// Package ovstest lets a test talk OpenFlow to a private, real Open vSwitch.
// Its datapath is OVS's own dummy, so it needs no root and touches no interface.
package ovstest
