package client

import "time"

// EventKind sorts the entries of the feed.
type EventKind string

// The kinds of event.
const (
	EventAdmitted  EventKind = "admitted"
	EventBlocked   EventKind = "blocked"
	EventPreempted EventKind = "preempted"
	EventMoved     EventKind = "moved"
	EventChanged   EventKind = "changed"
	EventCutOff    EventKind = "cut_off"
	EventResumed   EventKind = "resumed"
	EventReleased  EventKind = "released"
	EventSwitch    EventKind = "switch"
	EventLink      EventKind = "link"
	EventHost      EventKind = "host"
	EventWarning   EventKind = "warning"
)

// Event is one decision or change, in plain words.
type Event struct {
	Seq     uint64    `json:"seq" doc:"Rises by one; a gap means that the reader fell behind"`
	Time    time.Time `json:"time"`
	Kind    EventKind `json:"kind"`
	Message string    `json:"message"`
	Flow    string    `json:"flow,omitempty"`
	By      string    `json:"by,omitempty" doc:"The flow that displaced this one"`
	Link    string    `json:"link,omitempty"`
}
