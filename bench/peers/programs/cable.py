"""A passive neuron in NEURON, from the SWC file that is the argument.

The input is (Ra, gm, cm, the current at the soma, the time step, the steps in a call).
"""

import sys

from neuron import h

from serve import receive, serve

resistivity, leak, capacitance, current, step, steps = receive()

h.load_file("import3d.hoc")
reader = h.Import3d_SWC_read()
reader.input(sys.argv[1])
h.Import3d_GUI(reader, False).instantiate(None)
sections = list(h.allsec())
for section in sections:
    # A compartment for each of the file's segments, as on our side.
    section.nseg = max(section.n3d() - 1, 1)
    section.insert("pas")
    section.Ra, section.cm, section.g_pas, section.e_pas = resistivity, capacitance, leak, 0

soma = h.soma[0](0.5) if hasattr(h, "soma") else sections[0](0)
clamp = h.IClamp(soma)
clamp.delay, clamp.dur, clamp.amp = 0, 1e12, current

h.dt = step
h.CVode().cache_efficient(1)
# psolve takes its steps in C, with no interpreter between them.
solver = h.ParallelContext()
solver.set_maxstep(steps * step)
h.finitialize(0)


def advance() -> None:
    solver.psolve(h.t + steps * step)


def soma_from_rest(_: None) -> list[float]:
    h.finitialize(0)
    advance()
    return [soma.v]


serve(
    advance=(advance, soma_from_rest),
    compartments=(None, lambda _: [sum(section.nseg for section in sections)]),
)
