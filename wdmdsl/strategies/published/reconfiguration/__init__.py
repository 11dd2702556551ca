"""The two heuristics of Huiban and Mateus, which take a network from one period to the next."""
