"""The simulated studies of Anderson et al. 2014."""
