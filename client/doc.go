// Package client calls a running Sluice controller, and holds the types of its
// API: their JSON is what goes over the wire. It builds without cgo.
package client
