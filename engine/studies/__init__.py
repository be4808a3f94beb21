"""The rules backwards and in bulk: solving, sweeps, sensitivity and scatter."""
