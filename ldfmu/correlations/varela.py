"""Air-side mass transfer in structured packing, after Varela et al. (2018) as given by Wen and Lu (2019)."""

from ldfmu.core.jit import core
from ldfmu.properties.desiccants import DESICCANTS
from ldfmu.properties.solution import is_one_of

# The flows of the runs behind the fit: cross-flow, LiCl near x = 0.30, air at 34 degC.
AIR_VELOCITY = (0.41, 2.38)  # m/s, superficial
SOLUTION_FLUX = (2.0, 10.0)  # kg/(m2 s): 0.04-0.2 kg/s on 0.1 x 0.2 m
DEHUMIDIFICATION = (0.0307, 0.5519, 0.2833)  # the constant, and the power of each Reynolds number
made_for = is_one_of(("LiCl",))
# The fit is taken to reach any salt, since their solutions flow and wet alike.
_is_salt = is_one_of([record.name for record in DESICCANTS if record.is_salt])


@core
def sherwood(air_reynolds: float, solution_reynolds: float) -> float:
    """Return the Sherwood number of Wen and Lu (2019), eq. 19, for dehumidification, stated to 10 %.

    All three numbers use the equivalent diameter; both Reynolds numbers use superficial mass fluxes.
    It serves for regeneration too: read this way, the regeneration form gives half the effectiveness
    of Giampieri et al. (2022), who fitted mostly Varela's own runs.
    """
    constant, of_air, of_solution = DEHUMIDIFICATION
    return constant * air_reynolds**of_air * solution_reynolds**of_solution


@core
def covers(desiccant: float, air_velocity: float, solution_flux: float) -> bool:
    """Return whether the desiccant is a salt, and the flows [m/s, kg/(m2 s)] are those of the runs."""
    air_in_range = AIR_VELOCITY[0] <= air_velocity <= AIR_VELOCITY[1]
    return _is_salt(desiccant) and air_in_range and SOLUTION_FLUX[0] <= solution_flux <= SOLUTION_FLUX[1]
