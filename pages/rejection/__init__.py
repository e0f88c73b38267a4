"""Rejection sampling: envelopes, squeezes, adaptive hulls and the ratio of uniforms."""
