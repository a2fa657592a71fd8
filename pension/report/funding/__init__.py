"""The report of an `optimal-funding` study."""
