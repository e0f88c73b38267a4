"""From a link or a command to checked settings, numbers, a verdict and their report."""
