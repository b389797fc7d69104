package admission

import "github.com/sluice-sdn/sluice/network"

// Kind says what happened to a flow.
type Kind uint8

// The kinds of Change.
const (
	// Admitted is a request that now has a route.
	Admitted Kind = iota
	// Blocked is a request that got none. It is forgotten, unless it asked to wait.
	Blocked
	// Moved is a running flow that has another path.
	Moved
	// Preempted is a running flow that now waits, because others need its room.
	Preempted
	// CutOff is a running flow that now waits, because its path is gone.
	CutOff
	// Resumed is a waiting flow that has a route again.
	Resumed
	// BackupChanged is a running flow that gained, lost or changed its backup.
	BackupChanged
	// Amended is a flow whose request Amend has changed. Its route may be the same, or another.
	Amended
)

var kindNames = [...]string{"admitted", "blocked", "moved", "preempted", "cut off", "resumed", "backup changed", "amended"}

func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return "unknown"
	}
	return kindNames[k]
}

// Change is one decision about one flow.
type Change struct {
	Kind     Kind
	ID       string
	Priority int64
	// Route is what the flow holds now; From is the path that its first leg held before.
	Route Route
	From  network.Path
	// By is the one flow, if any, for whose sake this one gave up its room on Link. Where
	// that set off a chain of moves or preemptions, it is the flow at the start of the chain.
	By string
	// Link is where a flow that moved or lost its path met the trouble, or -1.
	Link network.LinkID
	// Obstacle explains Blocked.
	Obstacle Obstacle
}
