"""The recipe of the network that mixes the logistic models of `find_materials`."""
