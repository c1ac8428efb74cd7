"""The version of the program, the library and this package. CMake and pip read it here."""

__version__ = "0.1.0"
