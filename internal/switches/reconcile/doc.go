// Package reconcile makes one switch hold the rules, groups and meters that it should.
//
// Its user says what is wanted, at any time and whether or not the switch is
// connected. A Switch sends the difference from what the switch holds, tells
// when a barrier has confirmed it, and learns from an audit what the switch
// really holds. First installation, reconnection, restart, takeover and the
// repair of drift are all that one mechanism.
//
// Nothing here does I/O or is safe for concurrent use.
package reconcile
