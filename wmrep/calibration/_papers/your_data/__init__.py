"""The simulated studies of the reports on users' data."""
