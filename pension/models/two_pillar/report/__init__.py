"""The sections of its report."""
