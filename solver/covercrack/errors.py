"""The error that users can cure."""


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
