"""Signal generators that the studies share."""
