"""The wdm command."""
