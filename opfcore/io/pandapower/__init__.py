"""pandapower's networks, with the meaning that its `runopp` gives them."""
