"""SciPy, loaded when it is first used. That takes longer than all the rest of a usual command."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["scipy"]

if TYPE_CHECKING:
    import scipy
else:

    class _Deferred:
        def __getattr__(self, name):
            if name.startswith("_"):  # doctest and others probe every object
                raise AttributeError(name)
            setattr(self, name, module := import_module(f"scipy.{name}"))
            return module

    scipy = _Deferred()
