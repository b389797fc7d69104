// Package load drives a running controller with Poisson requests, and counts what it blocks.
package load
