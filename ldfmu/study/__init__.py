"""A case through the weather: its conditions, sizes, year, remedies and rating."""
