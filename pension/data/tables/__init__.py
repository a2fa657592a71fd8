"""Finding a table among rows of text, and reading its numbers, dates, bands, units and totals."""
