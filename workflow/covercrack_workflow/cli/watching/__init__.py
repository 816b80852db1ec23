"""What `covercrack run` shows in place of Snakemake's log."""
