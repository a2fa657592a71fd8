"""The steps that several models share, and the jobs that carry them out."""
