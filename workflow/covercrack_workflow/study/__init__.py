"""The model of a study file: all its blocks, and its sampling designs."""
