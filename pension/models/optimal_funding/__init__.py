"""`optimal-funding`: the steadiest contribution rate and equity weight under a limit on cost."""
