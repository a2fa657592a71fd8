"""`state-debt`: what states owe their pension plans, and what that does to their bonds' yields."""
