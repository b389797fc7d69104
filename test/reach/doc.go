// Package reach checks that Sluice never changes who can reach whom.
//
// Its tests draw random labs, with loops, routers, NAT, ordinary bridges, VLANs,
// both versions of IP, DHCP and hosts that move. The same traffic runs under
// plain learning switches on a spanning tree, under Sluice, and under Sluice
// with flows. Who receives what must be equal.
package reach
