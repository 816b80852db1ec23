"""What identifies the solver: its code and the libraries that decide its numbers."""

import ast
import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

_NUMERICAL_LIBRARIES = ("dolfinx-solver-real", "fenics-dolfinx", "fenics-ffcx", "gmsh")


def _installed_versions(*names: str) -> dict[str, str]:
    found = {}
    for name in names:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue  # the wheel and conda-forge name dolfinx differently
    return found


@cache
def versions() -> dict[str, str]:
    """The versions that a result records."""
    return _installed_versions("covercrack", *_NUMERICAL_LIBRARIES, "numpy", "scipy")


@cache
def solver_digest() -> str:
    """Identify the solver's code and the libraries that decide its numbers.

    The digest changes with the solver's code, dolfinx or gmsh. Comments, docstrings and the layout
    of the code do not change it. A run is reused only by a solver with the same digest.

    Returns
    -------
    str
        Sixteen hexadecimal digits. Every result has them as its attribute `solver_digest`.

    Examples
    --------
    >>> import covercrack
    >>> len(covercrack.solver_digest())
    16
    """
    return code_digest(Path(__file__).parent)


def code_digest(root: Path) -> str:
    """The digest of the Python files under a folder, and of the numerical libraries' versions."""
    digest = hashlib.sha256(repr(_installed_versions(*_NUMERICAL_LIBRARIES)).encode())
    # The estimates of time decide no number, so a refit of them keeps every run.
    for path in sorted(set(root.rglob("*.py")) - {root / "cost.py"}):
        tree = _without_docstrings(ast.parse(path.read_bytes()))
        digest.update(ascii([path.relative_to(root).as_posix(), tree]).encode())
    return digest.hexdigest()[:16]


def _without_docstrings(node: object) -> object:
    """A syntax tree as nested lists. `ast.dump` is not used, as it differs between Pythons.

    Empty fields are left out, because each new Python adds some.
    """
    if isinstance(node, list):
        # A statement that is only a constant is a docstring.
        code = (n for n in node if not (type(n) is ast.Expr and type(n.value) is ast.Constant))
        return list(map(_without_docstrings, code))
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, _without_docstrings(value)) for name, value in ast.iter_fields(node))
    return [type(node).__name__, *(field for field in fields if field[1] not in (None, []))]
