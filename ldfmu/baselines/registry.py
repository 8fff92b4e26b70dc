"""The baselines that a case can choose. A new one joins by its name in BASELINES."""

from ldfmu.baselines.baseline import Baseline
from ldfmu.baselines.dx import DirectExpansion
from ldfmu.baselines.overcooling import Overcooling
from ldfmu.baselines.overcooling_air_cooled import AirCooledOvercooling
from ldfmu.baselines.solid_wheel import SolidWheel
from ldfmu.errors import InputError, folded_name, suggestion

BASELINES: dict[str, type[Baseline]] = {
    kind.name: kind for kind in (Overcooling, AirCooledOvercooling, DirectExpansion, SolidWheel)
}
WITH_WHEEL: type[Baseline] = SolidWheel  # whose prices serve for a wheel in a building's own model


def checked_names(written: object) -> tuple[str, ...]:
    """Return the baselines in a list, or in one text with commas, by their own spelling."""
    listed = written.split(",") if isinstance(written, str) else written
    if not isinstance(listed, list | tuple) or not listed:
        raise InputError(f"baselines is {written!r}, but must list one or more of {', '.join(BASELINES)}")
    names = [folded_name(name) for name in listed]
    for name, spelt in zip(names, listed, strict=True):
        if name not in BASELINES:
            known = ", ".join(BASELINES) + suggestion(name, BASELINES)
            raise InputError(f"baselines has {spelt!r}, which is not one of {known}")
    return tuple(dict.fromkeys(names))
