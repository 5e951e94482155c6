"""Rows of cells, from text or a spreadsheet: tables of distances, edge lists and points."""
