"""Seeded random networks of the Modelica parts, whose flows stop and reverse."""

import pytest
from support.compilers import need_compiler
from support.modelica_plants import NETWORK_TIME, Network, audited, imbalances
from support.openmodelica import build_models, simulated

import ldfmu

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def package(tmp_path_factory, missing):
    need_compiler(missing)
    folder = tmp_path_factory.mktemp("networks")
    ldfmu.build(out=folder, modelica=True)
    return folder / "LiquidDesiccant"


@pytest.mark.parametrize("first", range(0, 20, 5))
def test_random_networks_run_and_conserve(openmodelica, package, tmp_path, first):
    networks = {f"Seed{seed}": Network(seed).text(f"Net{seed}") for seed in range(first, first + 5)}
    models = [f"{text}\n{audited(name, text.split()[1], text)}" for name, text in networks.items()]
    build_models(openmodelica, tmp_path, [package], "\n".join(models), networks)
    for name, solver in zip(networks, ("cvode", "dassl", "cvode", "cvode", "cvode"), strict=True):
        flags = f"-s={solver}", f"-stopTime={NETWORK_TIME}", "-stepSize=60"
        result = simulated(openmodelica, tmp_path, name, *flags)
        assert result["time"][-1] == NETWORK_TIME and max(imbalances(result).values()) < 1e-4, name
