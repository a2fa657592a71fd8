"""`state-plans`: each state-run plan of the Public Plans Database as a stylised fund."""
