// Package api serves a controller over HTTP: the REST routes with their OpenAPI
// description, the event stream, the probes, and the guards in front of them.
package api
