// Package report presents networks and admission plans: as JSON, as text for a
// person, as CSV for a spreadsheet and as an SVG picture.
package report
