"""The simulated studies of Sutterer et al. 2019."""
