"""State models: automata and Markov chains, their graphs and their results."""
