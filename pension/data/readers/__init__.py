"""One module for each kind of source, each with a `read(path, source)`."""
