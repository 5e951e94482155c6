"""The method for thousands of points: an augmented Lagrangian on a few coordinates each."""
