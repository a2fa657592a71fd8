"""What tables in printed reports do, whatever they hold: bands, units in headings, totals."""
