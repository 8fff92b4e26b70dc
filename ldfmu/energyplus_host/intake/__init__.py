"""From the user's file, in any form and version, to an IDF that an engine at hand can run."""

from ldfmu.energyplus_host.intake.source import Source, open_model

__all__ = ["Source", "open_model"]
