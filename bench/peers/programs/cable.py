"""A neuron in NEURON, from the SWC file that is the argument.

The first input is (Ra, gm, cm, the current at the soma, the time step, the steps in a call). The second is empty for a
passive membrane. For hh, whose leak is gm, it is (el, secondorder, whether to use the rate tables, the time to trace).
"""

import sys

from neuron import h

from serve import receive, serve

resistivity, leak, capacitance, current, step, steps = receive()
active = receive()

h.load_file("import3d.hoc")
reader = h.Import3d_SWC_read()
reader.input(sys.argv[1])
h.Import3d_GUI(reader, False).instantiate(None)
sections = list(h.allsec())
for section in sections:
    # A compartment for each of the file's segments, as on our side.
    section.nseg = max(section.n3d() - 1, 1)
    section.Ra, section.cm = resistivity, capacitance
    if active.size:
        section.insert("hh")
        section.gl_hh, section.el_hh = leak, active[0]
    else:
        section.insert("pas")
        section.g_pas, section.e_pas = leak, 0

rest, duration = 0, steps * step
if active.size:
    rest, h.secondorder, h.usetable_hh, duration = -65, int(active[1]), active[2], active[3]

soma = h.soma[0](0.5) if hasattr(h, "soma") else sections[0](0)
clamp = h.IClamp(soma)
clamp.delay, clamp.dur, clamp.amp = 0, 1e12, current

h.dt = step
h.CVode().cache_efficient(1)
# psolve takes its steps in C, with no interpreter between them.
solver = h.ParallelContext()
solver.set_maxstep(steps * step)
h.finitialize(rest)


def advance() -> None:
    solver.psolve(h.t + steps * step)


def soma_from_rest(_: None) -> list[float]:
    h.finitialize(rest)
    trace = [soma.v]
    for _step in range(round(duration / step)):
        h.fadvance()
        trace.append(soma.v)
    return trace


serve(
    advance=(advance, soma_from_rest),
    compartments=(None, lambda _: [sum(section.nseg for section in sections)]),
)
