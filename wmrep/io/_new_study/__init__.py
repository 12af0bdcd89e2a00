"""A laboratory's files, as the people of a new study of one of the papers."""
