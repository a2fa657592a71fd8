"""A folder for each `model:` of a study. `registry` lists them."""
