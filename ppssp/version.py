"""The version, apart from `__init__` so that no module imports the package as a whole."""

__version__ = "0.2.0"
