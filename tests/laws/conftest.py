import pytest
from support.weather_files import condensed, write_table

from ldfmu.weather import read_weather


@pytest.fixture(scope="session")
def short_year(tmp_path_factory):
    """Four weeks with the variety of Miami's year, as a table."""
    return write_table(tmp_path_factory.mktemp("weather") / "short.csv", condensed(read_weather(None)))


@pytest.fixture
def climate(seed, short_year, request):
    """The short year for the first seeds, and then whole years of other climates in turn."""
    if seed < 3 or seed % 2:
        return short_year
    places = ("Chicago", "Phoenix", "Orlando", "San.Francisco", "Boulder", "Oklahoma")
    (path,) = request.getfixturevalue("energyplus_data").glob(f"weather/*{places[seed // 2 % 6]}*.epw")
    return path
