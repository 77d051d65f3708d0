"""The offline pages: a plan's report, a comparison and a study. Internal."""
