"""Property-based verification: the theory, the bounds and every strategy, held to account."""

from wdmdsl.verify.verification import Finding, verify

__all__ = ["Finding", "verify"]
