"""A solver's running bounds, and the one rule for when it may stop."""

from optembed.base.budget import Budget


class Estimates:
    """Floating-point bounds on an optimum. A subclass keeps what achieves them."""

    def __init__(self, lower: float, tol: float, budget: Budget) -> None:
        self.lower, self.upper = lower, float("inf")
        self.tol, self.budget = tol, budget
        self.goal = 0.9 * tol  # the rest is for rounding to integers

    @property
    def gap(self) -> float:
        return 1 - self.lower / self.upper

    @property
    def finished(self) -> bool:
        return self.gap <= self.goal or self.budget.stop_reason is not None
