"""The files that a run can be taken away as."""
