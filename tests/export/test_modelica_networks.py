"""Seeded random networks of the Modelica parts, whose flows stop and reverse."""

import pytest
from support.compilers import need_compiler
from support.modelica_plants import NETWORK_TIME, Network, audited, imbalances
from support.openmodelica import build_models, simulated

import ldfmu

pytestmark = pytest.mark.slow
SEEDS = range(20)


@pytest.fixture(scope="module")
def compiled(openmodelica, tmp_path_factory, missing):
    """The folder with a program Seed<n> for each seed."""
    need_compiler(missing)
    folder = tmp_path_factory.mktemp("networks")
    ldfmu.build(out=folder, modelica=True)
    networks = {f"Seed{seed}": Network(seed).text(f"Net{seed}") for seed in SEEDS}
    models = [f"{text}\n{audited(name, text.split()[1], text)}" for name, text in networks.items()]
    build_models(openmodelica, folder, [folder / "LiquidDesiccant"], "\n".join(models), networks)
    return folder


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network_runs_and_conserves(openmodelica, compiled, seed):
    flags = f"-s={'dassl' if seed % 4 == 1 else 'cvode'}", f"-stopTime={NETWORK_TIME}", "-stepSize=60"
    result = simulated(openmodelica, compiled, f"Seed{seed}", *flags)
    assert result["time"][-1] >= NETWORK_TIME and max(imbalances(result).values()) < 1e-4
