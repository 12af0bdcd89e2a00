"""The simulated studies of Mamashli et al. 2021."""
