// Package console writes a running controller's answers for a person at a terminal.
package console
