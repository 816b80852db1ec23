"""The errors that users can cure."""

from collections.abc import Iterator
from contextlib import contextmanager

SYSTEM_PACKAGES = (
    "gcc libc6-dev libgomp1 libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1"
)


class InputError(ValueError):
    """Bad input. The message is complete: it names the cause and, where there is one, the cure.

    Examples
    --------
    >>> import covercrack
    >>> try:
    ...     covercrack.Case(covr=30)
    ... except covercrack.InputError as error:
    ...     print(error)
    unknown parameter 'covr'; did you mean 'cover'?
    """


@contextmanager
def system_libraries() -> Iterator[None]:
    """Around an import: a shared library that does not load is a fault of the machine."""
    try:
        yield
    except (ImportError, OSError) as error:
        if ".so" not in str(error) and ".dylib" not in str(error):
            raise
        raise OSError(
            f"a system library is missing or broken ({error}). Install the system packages "
            f"in docs/install.md, which on Debian are: {SYSTEM_PACKAGES}. "
            "If you have them, check LD_LIBRARY_PATH"
        ) from error
