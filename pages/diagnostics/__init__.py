"""Have the chains converged, and what are their draws worth?"""
