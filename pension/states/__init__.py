"""Implicit state debt: what states owe their pension plans, and its effect on their yields."""
