"""The bounds that reach the user: exact, and rounded outward."""

from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from optembed.base.arrays import Mask
from optembed.base.numbers import round_up
from optembed.certificates import seal
from optembed.cuts.matrices import crossing
from optembed.spaces.network import Network


class Bounds(NamedTuple):
    """What the checker proved, and the certificate that it proved it from."""

    lower: float
    upper: float
    relaxation_upper: float
    certificate: dict[str, Any]


def prove(network: Network, relaxation: str, side: Mask, proof: dict[str, Any]) -> Bounds:
    """Have a cut and the solvers' fields of a certificate checked."""
    draft = {
        "problem": "sparsest-cut",
        "instance": network.instance(),
        "relaxation": relaxation,
        "side": np.flatnonzero(side).tolist(),
    }
    certificate, verdict = seal(draft | proof)
    lower, upper, relaxed = verdict.lower, verdict.upper, verdict.relaxation_upper
    assert lower is not None and upper is not None and relaxed is not None
    return Bounds(lower, upper, relaxed, certificate)


def rounded_sparsity(network: Network, mask: Mask) -> float:
    """The exact sparsity, rounded up."""
    capacity = sum(compress(network.exact_capacities, crossing(mask, network.edges)))
    if network.demand_pairs is None or network.exact_demands is None:
        return round_up(Fraction(capacity, int(mask.sum()) * int((~mask).sum())))
    demand = sum(compress(network.exact_demands, crossing(mask, network.demand_pairs)))
    return round_up(Fraction(capacity, demand))
