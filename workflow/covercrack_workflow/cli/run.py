"""`covercrack run`: Snakemake on the workflow that came with this package."""

import argparse
import hashlib
import json
import os
import re
import sys
import tempfile
from pathlib import Path

import yaml
from covercrack import InputError

from covercrack_workflow.cli.watching.call import call_snakemake
from covercrack_workflow.files.archive import write_json
from covercrack_workflow.pipeline.settings import STUDY_POINTERS
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.wording import warn

_VERBOSE = "--verbose"
_DEFAULT_PROFILE = Path("profiles", "default")
_SETS_CORES = re.compile(r"-[cje].*|--(cores|jobs|profile|executor)(=.*)?")
_SETTING = re.compile(r"([A-Za-z_][\w-]*\w)((?:\.[\w-]+)*)=(.*)", re.DOTALL)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.yaml")
    parser.add_argument(
        _VERBOSE,
        action="count",
        default=0,
        help="show Snakemake's log in place of the progress bar; twice adds its debugging output",
    )
    parser.add_argument(
        "options",
        nargs=argparse.REMAINDER,
        metavar="...",
        help="Snakemake's options and targets, such as --cores 4, --dry-run or --profile slurm; "
        "by default all cores are used",
    )


def run(arguments: argparse.Namespace) -> int:
    load_study(arguments.study)
    verbosity = arguments.verbose + arguments.options.count(_VERBOSE)
    given = [option for option in arguments.options if option != _VERBOSE]
    options = snakemake_options(arguments.study, [_VERBOSE] * (verbosity > 1) + given)
    # Cluster jobs find Snakemake and mpiexec on the PATH, which need not hold this environment.
    tools = str(Path(sys.executable).parent)
    os.environ["PATH"] = os.pathsep.join([tools, os.environ.get("PATH", os.defpath)])
    _find_writable_cache()
    _warn_of_unused_profile(given)
    return call_snakemake(options, verbose=verbosity > 0)


def _find_writable_cache() -> None:
    """Snakemake keeps copies of the rules in the user's cache, and fails if it cannot."""
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = cache / "snakemake" / "snakemake" / "source-cache" / "snakemake-runtime-cache"
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(4096))  # a full quota still allows an empty file
    except (OSError, RuntimeError):
        # A cluster's nodes share the working folder, but not the temporary one.
        own = Path(".snakemake", f"cache-{os.getuid()}").absolute()
        own.mkdir(mode=0o700, exist_ok=True)
        os.environ["XDG_CACHE_HOME"] = str(own)


def _warn_of_unused_profile(options: list[str]) -> None:
    """Snakemake by itself would use this profile in place of ours."""
    if any("--workflow-profile" in word or str(_DEFAULT_PROFILE) in word for word in options):
        return
    ours = (workflow_root() / _DEFAULT_PROFILE / "config.yaml").read_bytes()
    if any(path.read_bytes() != ours for path in _profile_files(_DEFAULT_PROFILE)):
        warn(f"{_DEFAULT_PROFILE} is not used; to use it, add `--profile {_DEFAULT_PROFILE}`")


def workflow_root() -> Path:
    """The folder of the Snakefile: inside an installed package, or the checkout."""
    package = Path(__file__).parents[1]
    bundled = package / "_bundled"
    return bundled if (bundled / "Snakefile").exists() else package.parents[1]


def snakemake_options(study: Path, options: list[str]) -> list[str]:
    # Snakemake reads only clean UTF-8, so it gets a file that merely names the study.
    absolute = os.fspath(study.absolute())
    name = hashlib.sha256(os.fsencode(absolute)).hexdigest()[:16]
    pointer = STUDY_POINTERS.absolute() / f"{name}.json"
    write_json({"study": absolute}, pointer)
    command = [f"--snakefile={workflow_root() / 'Snakefile'}", f"--configfile={pointer}"]
    # Otherwise Snakemake takes any `default` in the current folder. A later option overrides this.
    command.append(f"--workflow-profile={workflow_root() / _DEFAULT_PROFILE}")
    if not any(map(_SETS_CORES.fullmatch, options)) and "SNAKEMAKE_PROFILE" not in os.environ:
        command.append("--cores=all")
    options = _with_nested_settings(options)
    for before, option in zip(["", *options], options, strict=False):
        if before == "--profile":
            option = _profile(option)
        elif option.startswith("--profile="):
            option = f"--profile={_profile(option.partition('=')[2])}"
        command.append(option)
    return command


def _with_nested_settings(options: list[str]) -> list[str]:
    """Gather the settings of every --config under one, since Snakemake keeps only the last."""
    settings: list[str] = []
    others, after_config = [], False
    for option in options:
        flag, _, setting = option.partition("=")
        if flag in ("--config", "-C"):
            settings += [setting] * bool(setting)
            after_config = not setting
        elif after_config and not option.startswith("-"):
            settings.append(option)
        else:
            after_config = False
            others.append(option)
    end = others.index("--") if "--" in others else len(others)
    return [*others[:end], *["--config"] * bool(settings), *map(_nested, settings), *others[end:]]


def _nested(setting: str) -> str:
    """Snakemake takes no dots in a key, so `a.b=1` becomes `a={b: 1}`."""
    match = _SETTING.fullmatch(setting)
    if match is None:
        raise InputError(
            f"--config: '{setting}' is not a setting such as sampling.runs=8; "
            "put quotes around a setting that has spaces, and put targets before --config"
        )
    key, inner_keys, text = match.groups()
    if not inner_keys:
        return setting
    try:
        value = yaml.load(text, yaml.BaseLoader)  # like Snakemake, this leaves numbers as text
    except yaml.YAMLError:
        value = None
    if value is None:
        raise InputError(f"--config {key}{inner_keys}: '{text}' cannot be read; give a YAML value")
    for inner in reversed(inner_keys.split(".")[1:]):
        value = {inner: value}
    return f"{key}={json.dumps(value, ensure_ascii=False)}"


def _profile(name: str) -> str:
    """The bundled profile of that name, unless the user has such a profile."""
    bundled = workflow_root() / "workflow" / "profiles" / name.removeprefix("workflow/profiles/")
    is_users = Path(name).is_file() or _profile_files(Path(name))
    return str(bundled) if bundled.is_dir() and not is_users else name


def _profile_files(folder: Path) -> list[Path]:
    return [*folder.glob("config*.yaml"), *folder.glob("profile*.yaml")]
