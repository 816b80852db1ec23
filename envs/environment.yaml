# UNTESTED: the route for macOS, ARM and older Linux, which the dolfinx wheel does not serve.
# A test keeps its bounds equal to those of pyproject.toml.
#   conda env create --file envs/environment.yaml
#   conda activate covercrack
#   pip install --no-deps --editable .
name: covercrack
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.12
  - c-compiler
  - fenics-dolfinx >=0.11,<0.12
  - mpi4py
  - mpich
  - petsc =*=real*
  - petsc4py
  - python-gmsh >=4.15
  - bokeh >=3.10,<4
  - chaospy >=4.3.20
  - cycler >=0.12.1
  - filelock >=3.13
  - jinja2 >=3.1.2
  - matplotlib-base >=3.10
  - meshio >=5.3.5
  - numpy >=2.4.5
  - openpyxl >=3.1.2
  - pandas >=2.3.3
  - pillow >=11
  - pint >=0.24.4
  - pydantic >=2.12
  - pygments
  - pyyaml >=6.0.3
  - rich >=13.7
  - salib >=1.5.2
  - scipy >=1.15
  - seaborn >=0.13.2
  - snakemake-minimal >=9.21,<10
  - snakemake-executor-plugin-slurm >=2.7.1,<3
  - snakemake-interface-logger-plugins >=2.1,<3
  - threadpoolctl >=3.5
  - xarray >=2026.4
  - xlrd >=2.0.1
  - zarr >=3.1.1
  # For the tests.
  - hypothesis
  - ipykernel
  - jsonschema
  - nbclient
  - psutil
  - pytest
  - xlwt
  - pip
