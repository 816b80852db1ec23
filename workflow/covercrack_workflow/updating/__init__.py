"""The forecast for a structure that has been inspected: Bayes' rule on the surrogate."""
