"""OpenSees: hinges carry moment under some loads."""

from openseespy import opensees as ops


def end_moments(*load):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.node(1, 0.0, 0.0, 0.0)
    ops.node(2, 10.0, 0.0, 0.0)
    ops.fix(1, 1, 1, 1, 1, 1, 1)
    ops.fix(2, 0, 1, 1, 1, 1, 1)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    ops.element("elasticBeamColumn", 1, 1, 2, *[1.0] * 6, 1, "-releasez", 3)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.eleLoad("-ele", 1, "-type", *load)
    ops.analysis("Static", "-noWarnings")
    ops.analyze(1)
    return [round(each, 3) + 0.0 for each in ops.eleResponse(1, "localForce")[5::6]]


print("a uniform load:", end_moments("-beamUniform", -0.8, 0.0))
print("8 at the middle:", end_moments("-beamPoint", -8.0, 0.0, 0.5))
print("8 over the middle half:", end_moments("-beamUniform", -1.6, 0.0, 0.0, 0.25, 0.75))
