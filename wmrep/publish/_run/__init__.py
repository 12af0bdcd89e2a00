"""Running notebooks with papermill: one, a sweep, or a whole book's."""
