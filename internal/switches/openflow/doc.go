// Package openflow encodes and decodes the part of OpenFlow 1.3 that Sluice
// uses, in both directions. It does no networking.
//
// Messages are struct values. [Append] writes one and [Reader] reads them.
//
// [Rule], [Group] and [Meter] are comparable, and what a switch reports equals
// what it was sent, so that a reconciler needs only ==. Whatever a switch holds
// that they cannot express sets a field named Other, which makes it differ from
// anything that Sluice would install.
package openflow
