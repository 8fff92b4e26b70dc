"""The unit in an EnergyPlus building: editing the model, running it, and reading its results."""
