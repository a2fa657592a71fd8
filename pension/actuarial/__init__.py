"""Mortality, membership, pay, liabilities and funding rules."""
