"""Counts the integer flows of any block row by row, by dynamic programming.

A *row* is a node with the links that leave it, as a row of a table is a source with its cells. The
rows are filled in one after another. How a partial flow can be completed depends only on what the
current row has *left* to send, and on what each *open* node still *needs*. A node is open from the
first row that can send to it until its own row, or for a sink until its last link. These numbers
are the *state*. They are packed into one integer, in which each has a few bits, its *register*.

Sinks with the same remaining links are interchangeable, so it does not matter which of them needs
how much. They form a *bundle*, whose registers hold the conjugate partition of their needs: N_k is
the number of them that need at least k. Those that need exactly k are at *level* k.

A *layer* is a set of states, each with the number of partial flows that lead to it. A *pass* turns
one layer into the next by one choice: how much the row sends along one link, or how many sinks at
one level of a bundle get one unit each, and so move down a level.

For example, take the 3 × 3 tables with all margins 2. The columns form one bundle, and a state is
(left; N_1, N_2). The first row takes two passes:

    at the start      (2; 3, 3) × 1
    after level 2     (2; 3, 3) × 1     (1; 3, 2) × 3     (0; 3, 1) × 3
    after level 1                       (0; 2, 2) × 3     (0; 3, 1) × 3

At level 2, s of the three columns get a unit, in C(3, s) ways. At level 1 the row must give away
all that it has left, and the first state ends, since it has no column at that level. So six first
rows lead to only two states, with the needs (2, 2, 0) and (2, 1, 1). After the last row only the
state 0 remains, and its number, 21, is the count.

Read the modules in this order:

    order               turns the arcs into links, and chooses the order of the rows
    loads               bounds the flow on each link and through each node
    passes              defines the registers, and what a pass does to one state
    level_sum           is the job, which applies the passes to whole layers
    bundle              bounds the registers of a bundle
    timetable           writes the passes for a given block
    state_counts        estimates the sizes of the layers, and so the cost
    level_sum_kernel    applies the passes in compiled code, modulo primes
"""
