"""Batches of runs. The runs go to the cache, and a job's output is only an empty receipt."""


rule compile_forms:
    """Compile once, before the jobs that would all wait for it."""
    output:
        receipt="results/_runs/forms/{digest}-{dimension,[23]}d-{tools}.done",
    log:
        "results/_runs/forms/{digest}-{dimension}d-{tools}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        files=named_files,
    shell:
        job("solving.compile_forms", "--dimension={wildcards.dimension}")


rule simulate:
    input:
        ancient(forms_receipt),
    output:
        receipt=r"results/{study}/batches/{kind,sweeps|samples}/{batch,\w+-\d+}.done",
    log:
        "results/{study}/logs/simulate-{kind}-{batch}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=batch_memory,
        runtime=batch_runtime,
    params:
        files=named_files,
        batch=batch_file,
    shell:
        job("solving.simulate", "--batch={params.batch:q}")


rule simulate_mpi:
    """One 3D run on several ranks."""
    input:
        ancient(forms_receipt),
    output:
        receipt=r"results/{study}/batches/{kind,sweeps|samples}/{batch,\w+-\d+-mpi}.done",
    log:
        "results/{study}/logs/simulate-{kind}-{batch}.log",
    conda:
        ENVIRONMENT
    # `threads` reserves local cores; a cluster counts `tasks` of one core each.
    threads: batch_ranks
    resources:
        mem_mb=batch_memory,
        runtime=batch_runtime,
        tasks=batch_ranks,
        cpus_per_task=1,
        mpi="mpiexec",
    params:
        files=named_files,
        batch=batch_file,
    shell:
        job("solving.simulate", "--batch={params.batch:q}", "--launcher={resources.mpi:q}")
