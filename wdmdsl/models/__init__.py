"""The scenario as mathematics: arrays, and the families of rows that models are made of."""
