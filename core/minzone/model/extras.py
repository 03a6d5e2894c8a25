"""Importing a library that only one of minzone's extras installs."""

from importlib import import_module
from types import ModuleType

from minzone.errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say that `purpose`, such as "reading E57", needs `extra`."""
    try:
        return import_module(module)
    except (ImportError, OSError) as error:
        if isinstance(error, ModuleNotFoundError):
            message = f'{purpose} needs the "{extra}" extra: pip install "minzone[{extra}]"'
        else:  # installing it again would not bring the system library that it lacks
            message = f"{purpose} needs {module}, which is installed but does not load: {error}"
        raise MissingExtraError(message) from error
