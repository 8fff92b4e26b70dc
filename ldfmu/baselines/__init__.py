"""The ordinary plants that do the same duty as a desiccant machine."""
