"""Short proofs: few pairs, or few classes of pairs, with small whole weights."""
