"""The long simulations that measure the book's tests and criteria, and their stored results."""
