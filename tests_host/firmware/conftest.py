import pytest

from bongsu.simulation.interpreter import RUNTIMES
from support.screen import Owned


@pytest.fixture(params=RUNTIMES)
def radio(request):
    with Owned(request.param) as radio:
        yield radio
