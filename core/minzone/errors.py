"""Everything that minzone raises or warns of on purpose."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any


class MinzoneError(Exception):
    """Input that minzone cannot give a trustworthy answer for. The message names the cause."""


class ReadError(MinzoneError):
    """A file or host object is missing, damaged, ambiguous or too large."""


class WriteError(MinzoneError):
    """An output cannot, or must not, be written."""


class OptionError(MinzoneError, ValueError):
    """An option or a plan has a value that makes no sense, alone or with the others."""


class FitError(MinzoneError, ValueError):
    """The points are malformed, or the criterion has no answer for them."""


class MissingExtraError(MinzoneError, ImportError):
    """An optional library is not installed. The message gives the command that installs it."""


class FeatureError(MinzoneError):
    """The feature that was asked for is not in the part, or it is not clear which is meant."""


class CountError(FeatureError):
    """There are more or fewer features than there must be. Those that were `found` have their results."""

    found: Sequence[Any] = ()


class AbsentError(FeatureError):
    """A feature of the nominal is not in the part. That is a fault of the part, not of the scan."""


class UnseenError(FeatureError):
    """A feature of the nominal was not scanned."""


class AlignmentError(FeatureError):
    """A scan cannot be brought to its nominal."""


class ClusterError(MinzoneError):
    """A cluster cannot be used, or was lost."""


class UncertifiedWarning(UserWarning):
    """A fit is the best that was found, but its proof was not completed."""


@contextmanager
def naming(name: str | None) -> Iterator[None]:
    """Put the name of a file or a check in front of an error's message."""
    try:
        yield
    except MinzoneError as error:
        if not name:
            raise
        raise type(error)(f"{name}: {error}") from None
