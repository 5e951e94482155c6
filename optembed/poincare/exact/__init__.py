"""The optimum in closed form: polished to many digits, recognised, and proved if rational."""
