"""Make the outputs safe before anything else runs."""
