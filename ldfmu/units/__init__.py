"""Units of measure and currencies, as they are read and shown."""
