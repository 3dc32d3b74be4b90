"""Series intake, lag polynomials and compiled kernels. Imports nothing from other layers."""
