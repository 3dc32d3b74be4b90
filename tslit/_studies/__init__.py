"""Monte Carlo studies. Knows nothing of any one paper."""
