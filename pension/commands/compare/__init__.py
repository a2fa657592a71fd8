"""`pension compare`: what differs between two studies' results."""
