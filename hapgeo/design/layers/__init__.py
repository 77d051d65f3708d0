"""From a design to the tables of a plan."""
