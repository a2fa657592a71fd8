"""Files in and out, with units, provenance and a format version."""
