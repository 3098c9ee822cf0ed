import csv
import json

import numpy as np
import pytest

from taxi_aim.spectral import METHODS, _progress, decompose
from tests.commands import taxi_aim_here

EDGES = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (7, 7)]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.txt").write_text("".join(f"{a} {b}\n" for a, b in EDGES))
    (tmp_path / "s.csv").write_text("node,am,none\n7,6,0\n1,1,0\n2,2,0\n3,3,0\n4,4,0\n5,5,0\n")

    def command(line):
        done = taxi_aim_here(*line.split())
        return done.returncode, done.stdout, done.stderr

    return command


def test_spectrum_lists_the_repeated_integer_eigenvalues(run, tmp_path):
    status, out, _ = run("spectrum g.txt --format json --workspace unused")
    result = json.loads(out)
    assert (status, result["nodes"], result["edges"]) == (0, 6, 6)
    found = [(entry["value"], entry["kernel_dimensions"]) for entry in result["eigenvalues"]]
    assert found == [(0, [1, 2]), (1, [2])]
    assert not (tmp_path / "unused").exists()


def test_spectrum_of_the_giant_component(run):
    _, out, err = run("spectrum g.txt --giant strong")
    assert out == "3 nodes, 3 edges; no repeated eigenvalues found\n"
    assert "keeps 3 of 6 nodes" in err


def test_spectrum_finds_other_repeated_eigenvalues_on_request(run, tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n3 1\n3 4\n4 5\n5 6\n6 4\n")
    rows = list(csv.DictReader(run("spectrum g.txt --all --format csv")[1].splitlines()))
    assert [(row["exact"], row["kernel_dimensions"]) for row in rows] == [
        ("true", "1 2"),
        ("false", "1 2"),
        ("false", "1 2"),
    ]
    assert float(rows[2]["imaginary"]) == pytest.approx(np.sqrt(3) / 2)


@pytest.mark.parametrize("method", METHODS)
def test_transform_prints_what_the_library_computes(run, method):
    A = np.zeros((8, 8))
    A[tuple(np.transpose(EDGES))] = 1
    d, s = decompose(A[np.ix_(*[[1, 2, 3, 4, 5, 7]] * 2)], method), np.arange(1, 7)
    command = f"transform g.txt s.csv --method {method} --signal-column am --format json"
    components = json.loads(run(command)[1])["components"]
    assert [c["energy_share"] for c in components] == pytest.approx(d.energy(s) / (s @ s))
    coefficients = json.loads(run(f"{command} --show coefficients")[1])["coefficients"]
    printed = [complex(c["coefficient_re"], c["coefficient_im"]) for c in coefficients]
    assert printed == pytest.approx(d.transform(s))


def test_warnings_and_notes_are_in_the_json_too(run, tmp_path):
    vander = np.vander(np.random.default_rng(0).random(25))
    np.save(tmp_path / "v.npy", vander)
    _, out, err = run("spectrum v.npy --weight any --giant weak --format json")
    result = json.loads(out)
    assert "rank at the eigenvalue 0 is uncertain" in result["warnings"][0]
    assert f"Warning: {result['warnings'][0]}" in err
    assert "keeps 25 of 25 nodes" in result["notes"][-1]
    assert json.loads(run("spectrum g.txt --format json")[1])["warnings"] == []


def test_the_transform_of_a_graph_without_cycles_says_that_it_separates_nothing(run, tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n3 4\n4 5\n5 7\n")
    _, out, err = run("transform g.txt s.csv --format json")
    assert "separates nothing" in err
    assert "separates nothing" in json.loads(out)["warnings"][0]
    assert json.loads(out)["residuals"]["round_trip"] < 1e-14


def test_a_file_can_be_declared_a_matrix_and_its_matrix_a_laplacian(run, tmp_path):
    (tmp_path / "l.txt").write_text("1 -1\n-1 1\n")
    (tmp_path / "s.csv").write_text("node,flat\n1,3\n2,3\n")
    command = "transform l.txt s.csv --graph-format matrix --weight any --top 1 --format json"
    assert "looks like a Laplacian" in run(command)[2]
    result = json.loads(run(f"{command} --shift laplacian")[1])
    assert (result["components"][0]["frequency"], result["warnings"]) == (0, [])


def test_long_work_shows_progress_on_standard_error(run, monkeypatch):
    assert "Working" not in run("transform g.txt s.csv")[2]
    monkeypatch.setattr(_progress, "_LONG", 0)
    _, out, err = run("transform g.txt s.csv --format json")
    assert "Working: Finding the eigenvalues of a strong component of 3 nodes." in err
    assert json.loads(out)["nodes"] == 6


def test_the_top_components_of_each_signal_and_no_share_of_nothing(run):
    rows = list(csv.DictReader(run("transform g.txt s.csv --top 1 --format csv")[1].splitlines()))
    assert [row["signal"] for row in rows] == ["am", "none"]
    assert [float(rows[0]["energy"]), rows[1]["energy_share"]] == [pytest.approx(48), ""]


def test_the_name_of_a_signal_stays_text(run, tmp_path):
    (tmp_path / "s.csv").write_text("node,=1+1,a\x1b[2Jb\n1,1,1\n")
    command = "transform g.txt s.csv --fill 0 --top 1"
    assert next(csv.DictReader(run(f"{command} --format csv")[1].splitlines()))["signal"] == "'=1+1"
    assert "a\\x1b[2Jb" in run(command)[1]


def test_a_warning_goes_to_standard_error_as_a_sentence(run, tmp_path):
    (tmp_path / "w.txt").write_text("0 0 1\n" + "".join(f"{i} {i + 1} 3\n" for i in range(25)))
    status, out, err = run(
        "transform w.txt s.csv --weight 3 --fill 0 --method jordan --format json"
    )
    assert status == 0
    assert f"Warning: {json.loads(out)['warnings'][0]}\n" in err


def test_mistakes_end_in_a_message_that_names_the_file(run, tmp_path):
    status, _, err = run("spectrum absent.gml")
    assert status == 1
    assert err.startswith("Error: absent.gml: cannot be read")
    (tmp_path / "big.txt").write_text("".join(f"{i} {i + 1}\n" for i in range(13_000)))
    status, _, err = run("transform big.txt s.csv --fill 0")
    assert status == 1
    assert "big.txt: The graph has 13,001 nodes" in err
