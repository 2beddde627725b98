"""The method, step by step. Outcomes are codes and values: `report` words them."""
