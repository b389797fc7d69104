// Package netfile reads networks, flows and traffic matrices from users' files,
// for every command.
//
// A file's format is told from its content: JSON, YAML, GraphML, GML or a CSV
// table. Read functions take a path, or "-" for standard input; Parse functions
// take bytes, and a name for their messages. Errors name file, line and cause.
// Whatever has to be assumed about a file is told to Options.Warn.
package netfile
