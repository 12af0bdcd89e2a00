"""The simulated studies of Pagnotta et al. 2024."""
