"""The objects that problems are about: metrics, networks and the built-in families."""
