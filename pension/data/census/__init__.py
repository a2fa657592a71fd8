"""A census as plans keep it. No message or note from here holds a member's data."""
