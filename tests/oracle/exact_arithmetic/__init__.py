"""Floating-point instructions worked out with fractions and decimal, for the cases that Hercules cannot judge."""
