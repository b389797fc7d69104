// Package lab runs Mininet on an Open vSwitch of its own, and measures traffic across it.
//
// A lab has its own network, process and mount namespaces, and keeps its files in
// memory there. The kernel removes all of it when the lab's first process ends, even
// if the program that started it is killed, and the machine's own Open vSwitch is
// never touched. Starting a lab takes root.
package lab
