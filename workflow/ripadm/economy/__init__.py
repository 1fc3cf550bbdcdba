"""Pure exchange economies and their Walras equilibria (chapter 5 of the thesis).

Each agent owns some goods, sells them at the market's prices, and buys the bundle that it likes
best among those that it can afford. At an equilibrium, no good is demanded beyond its supply. The
search for one solves every agent's problem many times, which is why chapter 6 studies that problem.

Start reading at `model.py`, which defines an economy. `walrasian.py` finds its equilibrium, and
`reader.py` reads one from a user's file.
"""
