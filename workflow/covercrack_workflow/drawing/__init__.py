"""A service-life study from the words on a drawing."""
