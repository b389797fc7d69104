// Package web serves the live page. The page is plain ES modules under static,
// embedded as they are; it has no privilege of its own, and calls the public API.
package web
