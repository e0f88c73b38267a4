"""The workshop: a student's own experiment, model and sampler."""
