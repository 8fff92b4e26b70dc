"""Reading text files, and writing results whole or not at all."""
