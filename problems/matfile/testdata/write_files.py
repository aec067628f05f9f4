"""Write one matrix into a folder in every way that NumPy and SciPy can."""

import bz2
import os
import sys

import numpy as np
import scipy.io
import scipy.sparse as sp
from sample import SAMPLE

os.chdir(sys.argv[1])
for kind in ["f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"]:
    for endian, mark in [("little", "<"), ("big", ">")]:
        for order in "CF":
            np.save(f"{kind}-{endian}-{order}.npy", np.array(SAMPLE, dtype=mark + kind, order=order))
if np.finfo(np.longdouble).nmant == 63:
    np.save("long.npy", SAMPLE.astype(np.longdouble))
with open("version2.npy", "wb") as file:
    np.lib.format.write_array(file, SAMPLE, version=(2, 0))
np.savez_compressed("one-array.npz", SAMPLE)

csr = sp.csr_matrix(SAMPLE)
for compressed in [False, True]:
    for matrix in [csr, csr.tocsc(), csr.tocoo(), csr.todia(), csr.tobsr((2, 3)), csr.astype(np.int32)]:
        sp.save_npz(f"{matrix.format}-{matrix.dtype}-{compressed}.npz", matrix, compressed=compressed)

# Newer versions of SciPy write these members.
coo = csr.tocoo()
for order in "CF":
    coords = np.array([coo.row, coo.col], order=order)
    np.savez(f"coords-{order}.npz", format=b"coo", shape=coo.shape, coords=coords, data=coo.data, _is_array=True)

os.mkdir("vectors")
np.savez("vectors/coords.npz", format=b"coo", shape=(4,), coords=([0, 2],), data=[1.0, 1.0], _is_array=True)
np.savez("vectors/coo.npz", format=b"coo", shape=(4,), row=[0, 0], col=[0, 2], data=[1.0, 1.0], _is_array=True)
np.savez("vectors/csr.npz", format=b"csr", shape=(4,), indptr=[0, 2], indices=[0, 2], data=[1.0, 1.0], _is_array=True)
repeated = np.ones(3, bool)
sp.save_npz("vectors/bool-coo.npz", sp.coo_matrix((repeated, ([0, 0, 0], [2, 0, 2])), shape=(1, 4)))
sp.save_npz("vectors/bool-csr.npz", sp.csr_matrix((repeated, [2, 0, 2], [0, 3]), shape=(1, 4)))

scipy.io.mmwrite("coordinate.mtx", csr)
scipy.io.mmwrite("array.mtx", SAMPLE)
scipy.io.mmwrite("integer.mtx", csr.astype(int))
scipy.io.mmwrite("unsigned.mtx", csr.astype(np.uint64))
np.savetxt("spaces.txt", SAMPLE, header="a title")
np.savetxt("commas.csv.gz", SAMPLE, delimiter=",", header="a,b,c,d,e,f", comments="")
for name in ["coordinate.mtx", "f8-little-F.npy", "csc-float64-True.npz"]:
    with open(name, "rb") as whole, bz2.open(name + ".bz2", "wb") as packed:
        packed.write(whole.read())
