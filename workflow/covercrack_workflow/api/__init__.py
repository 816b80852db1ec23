"""Studies from Python. `covercrack_workflow` exports the public names."""
