"""Every option, declared once for the functions, the command line and plans."""

from minzone.model.options.declared import OPTIONS, Options, applicable, options_from
from minzone.model.options.values import flag

__all__ = ["OPTIONS", "Options", "applicable", "flag", "options_from"]
