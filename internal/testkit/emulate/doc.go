// Package emulate is an OpenFlow 1.3 network in memory, for what real switches
// cannot give a test: hundreds of them on one core, faults on demand, and a look
// at the tables between any two changes.
//
// Switches answer as Open vSwitch does, which a test checks message by message.
// Frames cross the network in no time, and meters count them but drop none.
//
// Everything is safe for concurrent use. Over the connections of [Listen], a
// network runs inside a testing/synctest bubble.
package emulate
