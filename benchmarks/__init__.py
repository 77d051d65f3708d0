"""Measurements of cost, speed and memory. Run ``python -m benchmarks`` on an idle machine."""
