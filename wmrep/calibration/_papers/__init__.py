"""For each chapter, the simulated studies of its tests, its findings and its power."""
