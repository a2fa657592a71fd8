"""The parts of its report. `page` puts them together."""
