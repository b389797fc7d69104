// Package daemon joins store, controller and API into the process that "sluice serve" runs.
package daemon
