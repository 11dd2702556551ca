"""The per-pair knapsack relaxation of network loading (Gendron and Crainic)."""
