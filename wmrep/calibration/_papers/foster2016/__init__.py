"""The simulated studies of Foster et al. 2016."""
