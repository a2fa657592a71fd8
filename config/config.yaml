# Settings of a run. Override any of them with `--config key=value` or `--configfile FILE`.
# docs/settings.md lists them all.

data: snapshot  # or publishers, which downloads what is missing from data/raw
results_dir: results

# Run only some of config/studies:
# studies: [us-2015]

# Use a file of your own for any source in sources.yaml:
# sources:
#   cpi: my-data/cpi.csv
