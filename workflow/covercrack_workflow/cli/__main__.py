"""`python -m covercrack_workflow.cli` is the `covercrack` command of this environment."""

from covercrack_workflow.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
