"""The fibre network: routes and spectrum."""
