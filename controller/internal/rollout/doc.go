// Package rollout moves flows from route to route without losing a packet or overbooking a link.
//
// A flow goes through these phases, and Steer may start it afresh in any of them:
//
//	Settled ─Steer─► Preparing ─confirmed─► Prepared ─stored, room─► CuttingOver ─confirmed─► Settled
//	                     └─refused, abandoned─► Failed ◄─refused, abandoned─┘
//
// While Preparing, the new route's rules go in behind the first switch, and best
// effort on its links is turned down. The flow cuts over once the flows that are
// leaving those links have left: its first rule is pointed at the new route, and
// that one change moves all the traffic. The old route comes out when the packets
// under way have arrived.
//
// Flows take these steps independently, so a slow switch holds up only those that need it.
package rollout
