"""What can go wrong. Each message is meant for the user, and says what to do."""

from collections.abc import Iterator
from contextlib import contextmanager


class KgError(Exception):
    """The base of every error that kg raises on purpose."""

    exit_code = 1


class InputError(KgError):
    """A file, or an edit, that kg refuses."""

    def __init__(self, cause: str, place: int | str | None = None, file: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        """A line number, or a cell such as `Market!B7`."""
        self.file = file

    def __str__(self) -> str:
        return located(self.cause, self.place, self.file)


class NotFoundError(KgError):
    """A REF that names nothing."""


class AmbiguousError(KgError):
    """A REF that names several objects."""


class TooManyStepsError(KgError):
    """An answer that would have more rows than anyone can use."""


class UsageError(KgError):
    """An argument that makes no sense."""

    exit_code = 2


class DatabaseError(KgError):
    """No usable database: it cannot be fetched, started, reached or understood."""

    exit_code = 3


@contextmanager
def needing(package: str, purpose: str) -> Iterator[None]:
    """For a package that has no wheel for some machines, and so may not be installed."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        raise KgError(
            f"{purpose} needs the package {package}, which is not installed; "
            f"on this machine, `pip install {package}` may have to compile it"
        ) from None


def located(message: str, place: int | str | None, file: str | None) -> str:
    """Prefix a message with `file:place`, as compilers do."""
    where = ":".join(str(part) for part in (file, place) if part)
    return f"{where}: {message}" if where else message
