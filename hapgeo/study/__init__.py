"""What-if studies: sweeps over settings, comparisons of plans, and the choice of beams."""
