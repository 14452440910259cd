from functools import partial

import pytest

from support.subproblems import SMALL_REGIONS
from tspdpr._api.search import find_tour


@pytest.fixture
def search_with(monkeypatch):
    """Give `solve`, and all that calls it, the private options `clock` and `tuning`."""
    private = {}

    def add(**options):
        private.update(options)
        monkeypatch.setattr("tspdpr._api.solve.find_tour", partial(find_tour, **private))

    return add


@pytest.fixture
def small_regions(search_with):
    search_with(tuning=SMALL_REGIONS)
