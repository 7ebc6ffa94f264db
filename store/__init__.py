"""The storage layer: networks and results as Parquet tables, and the file formats that are read and written.

The public names are listed in ``__init__.pyi``. Each is imported when it is first used.
"""

import lazy_loader

from .runtime.kernel_cache import ensure_kernel_cache

ensure_kernel_cache()  # Every module with a kernel imports this one first.

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
