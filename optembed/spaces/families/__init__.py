"""The built-in instances, named like `petersen`, `cube:4` or `regular:3,100`."""

from optembed.spaces.families.catalogue import FAMILIES, Family, build, is_builtin

__all__ = ["FAMILIES", "Family", "build", "is_builtin"]
