"""The jobs that Snakemake's rules call. Each takes the files that its rule names."""
