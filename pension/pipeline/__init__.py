"""What joins the stages to Snakemake: the jobs, their fingerprints, their errors."""
