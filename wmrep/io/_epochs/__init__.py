"""Files of epochs, and their labels."""
