// Package servetest runs a real controller process within a test, on loopback
// ports of its own, with emulated switches.
package servetest
