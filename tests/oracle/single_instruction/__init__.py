"""Random cases of one instruction each, and the harness that runs them."""
