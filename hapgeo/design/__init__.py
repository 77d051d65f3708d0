"""The planner: beams, placement, traffic, mesh and bounds. Internal."""
