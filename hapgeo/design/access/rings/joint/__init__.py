"""A floor on the beams of a tailored fleet, from what one whole HAP can light."""
