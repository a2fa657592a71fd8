"""`db-fund`: a defined-benefit fund and its reforms, in odds and in values by generation."""
