"""The report of a `state-plans` study."""
