"""The exception for bad data."""


class Error(ValueError):
    """Data that is damaged, breaks a limit, or does not fit its schema or its type.

    `kind` is the name of Rust's `ErrorKind`, such as "Corrupt" or "OutOfRange". `file` is the file at fault, if there
    is one. `path` leads to the value, as in "[17].user.name", and `offset` is a byte in the file or the input.
    """

    def __init__(
        self, message: str, kind: str = "Custom", file: str | None = None, path: str = "", offset: int | None = None
    ) -> None:
        super().__init__(message)
        self.kind = kind
        self.file = file
        self.path = path
        self.offset = offset


Error.__module__ = "pyschemer"
