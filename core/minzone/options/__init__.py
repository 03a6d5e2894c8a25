"""Every option, declared once for the functions, the command line and plans."""

from minzone.options.declared import OPTIONS, Options, options_from
from minzone.options.values import flag

__all__ = ["OPTIONS", "Options", "flag", "options_from"]
