"""One module for each workflow rule: read files, call the model, write files."""
