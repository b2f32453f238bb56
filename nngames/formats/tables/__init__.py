"""From a grid of cell texts to a game.

An arrangement fits only if it accounts for every piece of text, as a payoff, a label, a name or the
title. If exactly one fits, that is the game. Otherwise the user gets a message.
"""
