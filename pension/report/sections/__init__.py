"""One module for each section of a study's report."""
