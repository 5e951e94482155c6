"""What every layer needs: errors, limits, exact numbers, safe text and files, time budgets."""
