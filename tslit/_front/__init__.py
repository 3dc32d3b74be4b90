"""The command line, the notebook runner and the HTML site. Knows nothing of numerics."""
