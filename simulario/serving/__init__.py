"""The web server: its routes, its files and its address."""
