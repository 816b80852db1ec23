"""Launchers, the form cache, and faults of the machine."""

import errno
import fcntl
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from covercrack import solve
from covercrack.launchers import launched_ranks


def _python(code, *launcher, **environment):
    done = subprocess.run(
        [*launcher, sys.executable, "-c", code],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_two_ranks_agree_with_one_in_3d(small_case, small_run, tmp_path):
    changes = {"length": 16, "anodic_length": 8, "length_scale": 6, "mesh_size": 4, "duration": 50}
    changes |= {"rust_layer": True, "porosity": 0.05, "rust_volume_ratio": 1.2, "threshold": 0.1}
    changes |= {"current_density": 2000, "duration": 15}
    names = ["crack_width", "widest_crack", "corrosion_depth", "iron_found", "phase_field"]
    launcher = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    code = f"""
import covercrack, numpy
run = covercrack.solve({small_case | changes!r})
from mpi4py import MPI
if MPI.COMM_WORLD.rank == 1:
    numpy.savez({str(tmp_path / "run.npz")!r}, **run[{names!r}])
"""
    _python(code, launcher, "-n", "2")
    assert small_run(**changes).max_saturation[-1] > 0.9
    for name, values in np.load(tmp_path / "run.npz").items():
        np.testing.assert_allclose(values, small_run(**changes)[name], atol=1e-5)


def test_new_values_compile_nothing_and_a_stale_lock_is_survived(small_case, small_run, tmp_path):
    from covercrack.fem.compilation import _cache_folder

    small_run()
    folder = shutil.copytree(_cache_folder(), tmp_path / "covercrack" / _cache_folder().name)
    for unfinished in folder.glob("*.c"):  # another test's process may be compiling
        unfinished.with_suffix(".c.cached").exists() or unfinished.unlink()
    markers = set(folder.glob("*.cached"))
    changes = {"cover": 12, "diffusivity": 7e-12, "threshold": 0.3, "tensile_strength": 3}
    code = f"""
import covercrack
from covercrack.fem import compile_forms
print(covercrack.solve({small_case | changes!r}).status.item())
print(compile_forms(2)["damage"].module.__name__)
"""
    status, module = _python(code, XDG_CACHE_HOME=str(tmp_path)).split()
    assert status == "completed" and set(folder.glob("*.cached")) == markers

    (folder / f"{module}.c.cached").unlink()  # what a killed compiler leaves
    assert _python(code, XDG_CACHE_HOME=str(tmp_path)).split()[0] == "completed"
    assert set(folder.glob("*.cached")) == markers


def test_stale_launcher_variables_are_ignored_and_kept():
    code = """
import os, covercrack.fem
from mpi4py import MPI
print(MPI.COMM_WORLD.size, os.environ["PMI_FD"])
"""
    stale = {"PMI_FD": "99", "PMI_RANK": "1", "PMI_SIZE": "2", "PMIX_RANK": "1"}
    assert _python(code, **stale).split() == ["1", "99"]


@pytest.mark.parametrize(
    ("variables", "ranks"),
    [
        ({}, 1),
        ({"SLURM_STEP_NUM_TASKS": "4"}, 1),  # srun --mpi=none
        ({"PMI_FD": "open", "PMI_SIZE": "1"}, 1),
        ({"PMI_FD": "open", "PMI_SIZE": "4"}, 4),
        ({"PMI_FD": "999", "PMI_SIZE": "4"}, 1),
        ({"PMI_FD": "", "PMI_SIZE": "four"}, 1),
        ({"PMIX_SERVER_URI4": "address", "SLURM_STEP_NUM_TASKS": "1"}, 1),
        ({"PMIX_SERVER_URI4": "address", "SLURM_STEP_NUM_TASKS": "4"}, 4),
        ({"OMPI_COMM_WORLD_SIZE": "3"}, 3),
    ],
)
def test_only_a_live_launcher_gives_several_ranks(monkeypatch, variables, ranks):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        given = {name: text.replace("open", str(ours.fileno())) for name, text in variables.items()}
        monkeypatch.setattr(os, "environ", given)
        assert launched_ranks() == ranks


@pytest.fixture
def homeless(monkeypatch, tmp_path):
    """No home can be written to, and the temporary folder is the test's own."""
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", os.devnull)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path / f"covercrack-{os.getuid()}"


def test_without_a_home_the_cache_is_a_private_temporary_folder(homeless):
    from covercrack.fem.compilation import _cache_folder

    assert _cache_folder().parent == homeless and _cache_folder().is_dir()
    assert homeless.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize("planted", ["open to all", "link"])
def test_a_temporary_folder_that_others_control_is_not_used(homeless, planted):
    from covercrack.fem.compilation import _cache_folder

    if planted == "link":
        homeless.symlink_to(homeless.parent)
    else:
        homeless.mkdir()
        homeless.chmod(0o777)
    folder = _cache_folder()
    assert homeless not in folder.parents and folder.stat().st_mode & 0o777 == 0o700


@pytest.fixture
def compile_one_form(homeless, monkeypatch):
    from covercrack.fem import compilation

    volume = compilation.transport_forms(compilation.symbols(1))["nodal_volume"]
    monkeypatch.setattr(compilation, "transport_forms", lambda symbols: {"volume": volume})
    monkeypatch.setattr(compilation, "fracture_forms", lambda symbols: {})
    return lambda: compilation.compile_forms.__wrapped__(1)


def test_forms_inherit_no_compiler_flags(compile_one_form, monkeypatch):
    for name in ("CFLAGS", "CPPFLAGS", "LDFLAGS"):
        monkeypatch.setenv(name, "--no-such-flag")
    monkeypatch.setenv("CC", "cc --no-such-flag")
    assert list(compile_one_form()) == ["volume"]
    assert os.environ["CFLAGS"] == "--no-such-flag"


def test_forms_are_compiled_where_there_are_no_locks(compile_one_form, homeless, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", no_locks)
    assert list(compile_one_form()) == ["volume"]
    assert not list(homeless.rglob("*.c")), "another process may be compiling there"


def test_a_broken_system_library_names_the_packages_of_the_install_page(small_case, tmp_path):
    (tmp_path / "libGLU.so.1").touch()
    code = f"""
import covercrack
try:
    covercrack.solve({small_case!r})
except OSError as error:
    print(error)
"""
    message = _python(code, LD_LIBRARY_PATH=str(tmp_path))
    page = (Path(__file__).parents[2] / "docs/install.md").read_text()
    packages = re.search(r"--no-install-recommends([^`]*)", page)[1].replace("\\", "").split()
    assert "libGLU.so.1" in message and "install.md" in message and " ".join(packages) in message


def test_a_missing_compiler_is_a_fault_of_the_machine(compile_one_form, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(OSError, match="needs a C compiler"):
        compile_one_form()


def test_mumps_out_of_memory_is_not_a_status(small_case, monkeypatch):
    from covercrack.fem.cholesky import Cholesky

    choose = Cholesky._choose_package

    def with_one_megabyte(self, factor):
        choose(self, factor)
        factor.getFactorMatrix().setMumpsIcntl(23, 1)

    monkeypatch.setattr(Cholesky, "_choose_package", with_one_megabyte)
    with pytest.raises(MemoryError, match="MUMPS error"):
        solve(small_case | {"length": 16})


@pytest.mark.parametrize(("code", "raised"), [(55, MemoryError), (67, OSError), (63, RuntimeError)])
def test_petsc_errors_are_told_apart(small_case, monkeypatch, code, raised):
    from covercrack.fem.cholesky import PETSc, SmallCholesky

    def fail(*arguments):
        raise PETSc.Error(code)

    monkeypatch.setattr(SmallCholesky, "_fill", fail)
    with pytest.raises(raised):
        solve(small_case)
