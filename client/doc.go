// Package client calls a running Sluice controller, and holds the types of its
// API. A program that embeds a controller speaks to it in the same types. The
// package builds without cgo.
//
// # What is stable
//
// Every exported name, and the JSON of every type, keeps working in later
// releases. Those may add methods, fields and constants, so name the fields in a
// struct literal, and expect states and kinds of event that you do not know.
//
// The wording of errors, reasons, warnings and events is for people and may
// change. Tell errors apart with [errors.Is], [StatusOf] and an [Error]'s Field.
//
// A field that a request leaves out is not sent, so a newer client can call an
// older controller. That refuses a field that it does not know, rather than ignore it.
package client
