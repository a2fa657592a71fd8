"""The report of a `db-fund` study, with a module for each section."""
