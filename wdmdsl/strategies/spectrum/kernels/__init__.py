"""The compiled part of the wavelength search."""
