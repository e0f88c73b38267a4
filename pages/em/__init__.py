"""The EM algorithm: maximum likelihood when part of the data is hidden."""
