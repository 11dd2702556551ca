"""Proofs that follow from what the links can hold."""

from wdmdsl.bounds.spectrum.proofs import spectrum_proofs

__all__ = ["spectrum_proofs"]
