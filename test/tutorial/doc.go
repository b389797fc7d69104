// Package tutorial types the commands of docs/tutorial.md, and checks that they print what the page shows.
//
// A block's output may be an excerpt, in which "…" stands for anything.
package tutorial
