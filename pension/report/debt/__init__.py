"""The report of a `state-debt` study."""
