"""Downloading, reading and cleaning. The only code that knows a publisher's format."""
