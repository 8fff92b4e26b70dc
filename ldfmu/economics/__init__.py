"""The hourly ledger of a plant, and its costs, ranges and verdict."""
