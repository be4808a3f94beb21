"""Named history kernels. They count, accumulate or step a state; formulas stay in rules."""
