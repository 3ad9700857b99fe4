"""OpenSees: Newmark's method starts without acceleration."""

from math import cos

from openseespy import opensees as ops

for steps in 100, 200, 400:
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 1.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Elastic", 1, 1.0)
    ops.element("Truss", 1, 1, 2, 1.0, 1)
    ops.setNodeDisp(2, 1, 1.0, "-commit")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient", "-noWarnings")
    ops.analyze(steps, 1 / steps)
    print(f"{steps} steps: the error is {ops.nodeDisp(2, 1) - cos(1):.1e}")
