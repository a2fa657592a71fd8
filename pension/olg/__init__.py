"""The two-pillar economy of Bucciol and Beetsma (2009), whose equation numbers the code cites."""
