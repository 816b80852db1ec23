"""pyproject.toml, the lock, the conda environment and the imports all tell one story."""

import ast
import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = {canonicalize_name(r.name): r for r in map(Requirement, PROJECT["dependencies"])}
LOCKED_PLATFORM = {"sys_platform": "linux", "platform_machine": "x86_64", "python_version": "3.12"}

# Both the dolfinx wheel and conda-forge's dolfinx bring these, built to match.
WITH_DOLFINX = {"basix", "cffi", "dolfinx", "dolfinx_solver", "ffcx", "mpi4py", "petsc4py", "ufl"}
DISTRIBUTIONS = {"PIL": "pillow", "yaml": "pyyaml"}
DISTRIBUTIONS |= dict.fromkeys(WITH_DOLFINX, "dolfinx-solver-real")
CONDA_NAMES = {
    "dolfinx-solver-real": "fenics-dolfinx",
    "gmsh": "python-gmsh",
    "matplotlib": "matplotlib-base",
    "snakemake": "snakemake-minimal",
}
# What the dolfinx wheel, Snakemake's `reports` extra and the system bring on the other routes.
ONLY_ON_CONDA = {"c-compiler", "mpi4py", "mpich", "petsc", "petsc4py", "pip", "pygments"}


def pins():
    lines = (ROOT / "envs/requirements.lock").read_text().splitlines()
    return [line for line in lines if not line.startswith("#")]


def imported_modules(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_declared_dependencies_are_exactly_those_imported():
    modules = {*imported_modules(ROOT / "solver"), *imported_modules(ROOT / "workflow")}
    modules -= {*sys.stdlib_module_names, "covercrack", "covercrack_workflow"}
    imported = {DISTRIBUTIONS.get(module, canonicalize_name(module)) for module in modules}
    run_as_programs = {"snakemake", "snakemake-executor-plugin-slurm"}
    assert imported | run_as_programs == set(DECLARED)


def test_lock_holds_only_exact_pins():
    assert [pin for pin in pins() if not re.fullmatch(r"[a-z0-9-]+==[\w.]+", pin)] == []


def test_lock_satisfies_pyproject():
    locked = dict(pin.split("==") for pin in pins())
    wanted = [*DECLARED.values(), *map(Requirement, PROJECT["optional-dependencies"]["dev"])]
    for requirement in wanted:
        if requirement.marker is None or requirement.marker.evaluate(LOCKED_PLATFORM):
            version = locked.get(canonicalize_name(requirement.name))
            assert version and version in requirement.specifier, (
                f"the lock does not satisfy {requirement}; run ./run envs/update-lock"
            )


def test_every_dependency_has_a_lower_bound():
    """`./run envs/with-lowest pytest` shows whether the bounds are true."""
    for name, requirement in DECLARED.items():
        assert ">=" in {bound.operator for bound in requirement.specifier}, name


def test_conda_environment_has_the_same_dependencies_and_bounds():
    entries = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    listed = dict(entry.partition(" ")[::2] for entry in entries)
    wanted = {CONDA_NAMES.get(name, name): entry.specifier for name, entry in DECLARED.items()}
    wanted["python"] = SpecifierSet(PROJECT["requires-python"])
    assert {name: SpecifierSet(listed[name]) for name in wanted if name in listed} == wanted
    for_tests = {Requirement(line).name for line in PROJECT["optional-dependencies"]["dev"]}
    assert listed.keys() - wanted.keys() - for_tests == ONLY_ON_CONDA


def test_the_snakefile_asks_for_the_declared_snakemake():
    lowest = next(bound for bound in DECLARED["snakemake"].specifier if bound.operator == ">=")
    assert f'min_version("{lowest.version}")' in (ROOT / "Snakefile").read_text()


def test_other_platforms_are_not_asked_for_linux_wheels():
    for platform, machine in [("darwin", "arm64"), ("darwin", "x86_64"), ("linux", "aarch64")]:
        elsewhere = {"sys_platform": platform, "platform_machine": machine}
        assert not DECLARED["dolfinx-solver-real"].marker.evaluate(elsewhere)
        assert not DECLARED["gmsh"].marker.evaluate(elsewhere)


def test_citation_names_this_release():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == PROJECT["version"] == metadata.version("covercrack")
    assert citation["license"] == PROJECT["license"]
