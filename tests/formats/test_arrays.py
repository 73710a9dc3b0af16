import io
import struct
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from colprim.core.errors import InputError
from colprim.core.matrixset import MatrixSet, reading
from colprim.formats import load, save

A, B = np.array([[0.25, 0.75], [0, 1]]), np.array([[0, 1], [1, 0]])


def saved(function, *arguments, **named):
    file = io.BytesIO()
    function(file, *arguments, **named)
    return file.getvalue()


def test_numpy(read):
    assert read("npy", saved(np.save, [A, B])) == MatrixSet([A, B])
    assert read("npz", saved(np.savez, A, B)) == MatrixSet([A, B])
    assert read("npz", saved(np.savez, [A, B])) == MatrixSet([A, B])
    assert read("npz", saved(np.savez, y=A, x=B)) == MatrixSet({"y": A, "x": B})
    assert read("npz", saved(scipy.sparse.save_npz, scipy.sparse.csr_array(A))) == MatrixSet([A])


def test_pickles_and_false_headers_are_refused(read):
    for extension, function in (("npy", np.save), ("npz", np.savez)):
        with pytest.raises(InputError, match="pickled"):
            read(extension, saved(function, np.array([{}])))
    header = {"descr": "<f8", "fortran_order": False, "shape": (2, 10**6, 10**6)}
    with pytest.raises(InputError, match="cut short"):
        read("npy", saved(np.lib.format.write_array_header_1_0, header))


def test_a_sparse_matrix_with_false_offsets_does_not_reach_scipy(read):
    parts = {"data": np.zeros(0), "indices": np.zeros(0, int), "indptr": [0, 9, 0]}
    with pytest.raises(InputError, match="damaged"):
        read("npz", saved(np.savez, format=b"csr", shape=[2, 2], **parts))


def test_matlab(read):
    cell = np.fromiter([A, scipy.sparse.csc_matrix(B)], dtype=object)
    for value in (cell, np.dstack([A, B]), {"A1": A, "A2": B}):
        assert read("mat", saved(scipy.io.savemat, {"S": value})) == MatrixSet([A, B])
    workspace = saved(scipy.io.savemat, {"n": 2, "P": A, "x0": [1, 2], "Q": B})
    assert read("mat", workspace) == MatrixSet({"P": A, "Q": B})
    assert reading(read("mat", workspace)).endswith('passed over: the variables "n", "x0"')
    with pytest.raises(InputError, match="cut short"):
        read("mat", workspace[:-20])


def test_a_matlab_file_with_a_tag_that_crashes_scipy(read):
    data = saved(scipy.io.savemat, {"P": A})
    with pytest.raises(InputError, match="damaged"):
        read("mat", data[:-40] + b"\xee" + data[-39:])


def test_a_matlab_file_that_unpacks_to_too_much(read):
    packed = zlib.compress(struct.pack("<II", 14, 2**31))
    data = saved(scipy.io.savemat, {}) + struct.pack("<II", 15, len(packed)) + packed
    with pytest.raises(InputError, match="larger than the limit"):
        read("mat", data)


def test_a_directory_is_one_set_in_natural_order(tmp_path):
    scipy.io.mmwrite(tmp_path / "m10.mtx", scipy.sparse.coo_array(B), symmetry="symmetric")
    scipy.io.mmwrite(tmp_path / "m2.mtx", A)
    np.savetxt(tmp_path / "m3.csv", A, delimiter=",")
    (tmp_path / "README.txt").write_text("Three modes.")
    assert load(tmp_path) == MatrixSet({"m2": A, "m3": A, "m10": B})
    np.save(tmp_path / "two.npy", [A, B])
    with pytest.raises(InputError, match=r"two\.npy: .* one matrix"):
        load(tmp_path)


REWARDS = np.array([[1, 2], [3, 4]])


@pytest.mark.parametrize(
    "arrays",
    [
        {"P": [A, B], "R": REWARDS},
        {"P": [A, B], "R": B},
        {"P": [A, B], "gain": [REWARDS, REWARDS]},
        {"P": A, "Q": REWARDS},
        {"P": A, "Q": REWARDS.astype(float)},
        {"P": [A, B], "O": [B, A]},
        {"P": [A, B], "other": np.eye(3)},
    ],
)
def test_rewards_do_not_become_letters(read, arrays):
    with pytest.raises(InputError, match='--variable, from "P"'):
        read("npz", saved(np.savez, **arrays))
    chosen = read("npz", saved(np.savez, **arrays), variables=["P"])
    assert chosen in (MatrixSet([A, B]), MatrixSet({"P": A}))


def test_compression_does_not_make_rewards_a_letter(read):
    with pytest.raises(InputError, match='"R" is not stochastic'):
        read("npz", saved(np.savez_compressed, P=np.array(A, float), R=np.array(REWARDS, float)))


@pytest.mark.parametrize("arrays", [{"a": np.eye(2), "b": np.tri(2)}, {"A1": A, "A2": REWARDS}])
def test_zero_patterns_and_numbered_letters_are_no_rewards(read, arrays):
    assert read("npz", saved(np.savez_compressed, **arrays)) == MatrixSet(arrays)


def test_names_decide_nothing(read):
    assert read("npz", saved(np.savez, P=A, cost=B)) == MatrixSet({"P": A, "cost": B})


def test_a_stack_with_other_axes_is_not_lost(read):
    with pytest.raises(InputError, match="--variable"):
        read("npz", saved(np.savez, P=np.ones((2, 3, 2)), R=REWARDS))


def test_sparse_rewards_do_not_become_letters(read):
    arrays = {"P": scipy.sparse.csc_array(A), "R": scipy.sparse.csc_array(REWARDS)}
    with pytest.raises(InputError, match='"R" is not stochastic'):
        read("mat", saved(scipy.io.savemat, arrays))


def test_rewards_that_are_not_square_are_left_out(read):
    assert read("npz", saved(np.savez, P=[A, B], R=np.ones((2, 3)))) == MatrixSet([A, B])


@pytest.mark.parametrize("extension", ["npz", "mat"])
def test_a_saved_set_opens_whole_whatever_its_letters_are_called(tmp_path, extension):
    matrices = MatrixSet({"P": A, "R": REWARDS})
    save(matrices, tmp_path / f"set.{extension}")
    assert load(tmp_path / f"set.{extension}") == matrices


def test_choosing_variables(cli, read, tmp_path):
    data = saved(scipy.io.savemat, {"n": 2, "x": A, "S": {"y": B, "z": REWARDS}})
    assert read("mat", data, variables=["S.y", "x"]) == MatrixSet({"S.y": B, "x": A})
    assert read("mat", data, variables="S").letters == ("S.y", "S.z")
    run = cli("convert", tmp_path / "input.mat", tmp_path / "x.json", "--variable", "x")
    assert (run.status, load(tmp_path / "x.json")) == (0, MatrixSet({"x": A}))
    with pytest.raises(InputError, match='no variable "w"; --variable takes "n", "x"'):
        read("mat", data, variables=["w"])
    with pytest.raises(InputError, match="no variables"):
        load(tmp_path / "x.json", variables=["x"])
