"""Random programs that always end, aimed at faults between instructions."""
