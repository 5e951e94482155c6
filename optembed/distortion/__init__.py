"""Least distortion in l2 and in l1. The public calls are in the top-level package."""

__all__: list[str] = []
