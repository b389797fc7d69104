// Package lab holds the helper for users' Mininet scripts, so that sluice lab runs the same code.
package lab

import _ "embed"

// Helper is the text of sluice_mininet.py.
//
//go:embed sluice_mininet.py
var Helper string
