"""Floating-point machinery that several solvers share. No checker imports it."""
