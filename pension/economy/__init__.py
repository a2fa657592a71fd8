"""The VAR, the term structure, scenarios and their diagnostics."""
