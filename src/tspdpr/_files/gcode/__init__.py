"""G-code for lasers, plotters, and 2.5-D milling and drilling.

A program goes through these modules in turn:

    syntax      splits a line into words, and refuses macros
    machine     interprets the modal state, and gives a `Step` for each line
    travel      finds the moves that cut nothing
    paths       cuts the program into paths at those moves, and decides which paths may move
    precedence  finds the pairs of paths that must keep an order
    job         presents the paths as a problem
    writer      writes the paths in a new order, each in the state that it had
    verify      interprets the result and compares it with the original
"""
