"""Embeddings in l1, as weighted sums of cuts, and inequalities that hold for every cut."""
