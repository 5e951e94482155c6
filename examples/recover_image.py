"""Recover a picture from a quarter of its measurements, and draw it beside least squares.

Run as: python examples/recover_image.py [OUTPUT.png] [--side 256]
"""

import argparse

import numpy as np
from matplotlib.figure import Figure

from optembed import basis_pursuit
from optembed.recovery import haar_wavelets, sensing_matrix, shapes_picture

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("output", nargs="?", default="recovered.png")
parser.add_argument("--side", type=int, default=256, choices=[256, 512, 1024])
arguments = parser.parse_args()
side = arguments.side

picture = shapes_picture(side).ravel()
camera = sensing_matrix("cosine", side**2 // 4, side**2)
measurements = camera @ picture

# The pixels are not sparse, but their wavelet coefficients are, so those are the unknowns.
wavelets = haar_wavelets(side)
result = basis_pursuit(camera @ wavelets, measurements)
print(result)

panels = {
    "original": picture,
    # The camera's rows are orthonormal, so its transpose gives the fit of least l2 norm.
    "least squares": camera.T @ measurements,
    "basis pursuit": wavelets @ result.x,
}
figure = Figure(figsize=(9.6, 3.7), layout="constrained")
for axes, (name, pixels) in zip(figure.subplots(1, 3), panels.items(), strict=True):
    error = np.linalg.norm(pixels - picture) / np.linalg.norm(picture)
    axes.imshow(pixels.reshape(side, side), cmap="gray", vmin=0, vmax=1)
    axes.set(
        title=name if pixels is picture else f"{name}, error {error:.1e}", xticks=[], yticks=[]
    )
    print(f"{name}: relative error {error:.1e}")
figure.suptitle(f"{side} by {side} pixels from {len(measurements):,} measurements")
figure.savefig(arguments.output)
print(f"wrote {arguments.output}")
