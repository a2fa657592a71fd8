"""The report of a `two-pillar` study."""
