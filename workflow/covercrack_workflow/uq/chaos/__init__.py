"""Plain polynomial chaos of one output, for studies that the stages do not describe."""
