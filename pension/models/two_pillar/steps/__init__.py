"""What its rules run: read files, call the model, write files."""
