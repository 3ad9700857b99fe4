"""SfePy: higher rules on the wedge are those of the cube."""

from sfepy.discrete import Integral

for order in 3, 4:
    _, weights = Integral("i", order=order).get_qp("3_6")
    print(f"order {order}: the wedge has the volume {weights.sum():.2f}")
