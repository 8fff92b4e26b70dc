"""The parts that systems are built of, and the FMUs that hold one part each."""
