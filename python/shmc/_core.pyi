"""The C++ libraries, as python/bindings gives them. Only this package calls them."""

version: str
