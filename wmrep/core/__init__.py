"""Numerical methods: arrays in, small result objects out."""
