"""What Snakemake lacks: job keys, staleness, the lock, dask and progress. It knows no model."""
