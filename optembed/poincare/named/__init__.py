"""The classical inequalities. Each finds its structure in the distances alone."""
