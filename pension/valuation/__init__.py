"""Risk figures and generational accounts."""
