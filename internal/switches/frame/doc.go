// Package frame reads the Ethernet frames that switches send to the controller,
// and builds the ones that it sends out: ARP, and the probes that find links.
// Everything in it is safe for concurrent use.
package frame
