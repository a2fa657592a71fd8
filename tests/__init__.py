"""A package, so that one of this name among the dependencies cannot hide it."""
