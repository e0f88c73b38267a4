"""The Gibbs sampler: one unknown at a time, each drawn from its conditional law."""
