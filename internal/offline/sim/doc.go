// Package sim is a discrete-event simulator over the routers and the ledger of
// the live controller.
//
// Simulate runs every router of a Config at every load, several times. A run's
// requests depend only on the seed, the run's number and the load, so all routers
// meet the same requests, and the same Config always gives the same Results.
package sim
