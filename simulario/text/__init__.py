"""Every word by its key, and numbers as a reader sees them."""
