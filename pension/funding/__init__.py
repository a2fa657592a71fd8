"""The search for a funding policy under a limit on worst-case cost."""
