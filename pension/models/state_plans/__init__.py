"""`state-plans`: each plan of the Public Plans Database as a stylised fund."""
