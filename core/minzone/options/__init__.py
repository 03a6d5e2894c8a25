"""Every option, declared once for the functions, the command line and plans."""

from minzone.options.declared import OPTIONS, Options, applicable, options_from
from minzone.options.values import flag

__all__ = ["OPTIONS", "Options", "applicable", "flag", "options_from"]
