"""Optional dependencies."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs the package {module.split('.')[0]}. "
            f"Install it with: pip install 'cascade-sim[{extra}]'"
        ) from error
