"""What the tests of the batch studies share. Few shapes mean few compilations."""

from functools import cache

import jaxgrid

EASY = {"limits.max_excess_ratio": 1, "limits.min_renewable_fraction": 0.3}
TINY = {"optimizer": "de", "population": 8, "iterations": 4, "refine": False}
DESIGN = jaxgrid.Design(70, 30, 300, 48)
PRICES = {"economics.fuel_price": "1:2:12"}


@cache
def easy():
    return jaxgrid.load_scenario("ras-ghareb", EASY)


def held(scenario=None, vary=PRICES, **options):
    """Twelve rows in four chunks."""
    return jaxgrid.sweep(scenario or easy(), vary, **{"hold": DESIGN, "chunk_size": 3} | options)


class Log(list):
    """A progress callback that notes the rows done, and raises `error` once `stop` of them are."""

    def __init__(self, stop=None, error=KeyboardInterrupt):
        self.stop, self.error = stop, error

    def __call__(self, stage, done, total):
        self.append(done)
        if done == self.stop:
            raise self.error
