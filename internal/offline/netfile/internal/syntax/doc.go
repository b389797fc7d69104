// Package syntax decodes a file's text and parses JSON, YAML, GML and XML into
// trees that keep their line numbers. It knows nothing of networks.
package syntax
