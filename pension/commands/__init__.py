"""What the commands of `pension` do, beside running the workflow."""
