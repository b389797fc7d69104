// The page loads both libraries as plain scripts, which define the globals cytoscape and uPlot.
/// <reference types="cytoscape" />
/// <reference types="uplot" />
