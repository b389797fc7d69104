// Package netfile reads networks, flows and traffic matrices from users' files,
// for every command.
//
// A file's format is told from its content. Read functions take a path, or "-"
// for standard input; Parse functions take bytes, and a name for their messages.
// Errors name file, line and cause. Whatever has to be assumed about a file is
// told to Options.Warn.
//
// A file passes through three packages. Syntax decodes and parses it, formats
// finds its nodes, links and demands, and this one checks those and builds a
// graph and its flows. The tests here go through all three.
package netfile
