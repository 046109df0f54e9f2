import json
from pathlib import Path

import cvxpy as cp
import pytest
from hypothesis import given

import srra
from tests.srra.networks import line, long_and_short_flows
from validation import strategies
from validation.checks import assert_sound

STORED = sorted((Path(__file__).parent / "stored").glob("*.json"))


@pytest.fixture
def saved(tmp_path):
    network = line(2)
    srra.solve(srra.Problem(srra.Wired(network), long_and_short_flows(network))).save(
        path := tmp_path / "solution.json"
    )
    return path


@given(problem=strategies.problems())
def test_a_saved_solution_loads_whole(tmp_path_factory, problem):
    path = tmp_path_factory.mktemp("saved") / "solution.json"
    solution = srra.solve(problem)
    solution.save(path)
    json.loads(path.read_text(), parse_constant=pytest.fail)
    loaded = srra.load_solution(path)
    assert loaded.to_dict() == solution.to_dict()
    assert_sound(loaded)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_files_of_every_released_format_still_open_and_prove_themselves(path):
    solution = srra.load_solution(path)
    assert_sound(solution)
    assert srra.solve(solution.problem).objective == pytest.approx(solution.objective, rel=1e-4)


def test_node_names_stay_text_in_a_notebook():
    network = srra.Network.from_links([("<b>x</b>", "y")], capacity=1)
    problem = srra.Problem(srra.Wired(network), srra.Demands.between(network, network.links))
    assert "<td>&lt;b&gt;x&lt;/b&gt;</td>" in srra.solve(problem)._repr_html_()


def test_a_custom_model_loads_with_its_problem(tmp_path):
    network, path = line(2), tmp_path / "solution.json"
    channel = srra.CustomChannel(network, lambda power: 1e6 * cp.sqrt(power), budgets={"power": 1})
    problem = srra.Problem(channel, long_and_short_flows(network))
    srra.solve(problem).save(path)
    with pytest.raises(srra.ModelError, match=r"problem=\.\.\."):
        srra.load_solution(path)
    assert_sound(srra.load_solution(path, problem=problem))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "is not JSON"),
        (lambda text: "{}", "not a saved solution"),
        (lambda text: text.replace('"format":1', '"format":99'), "has format 99"),
        (lambda text: text.replace('"prices"', '"prizes"'), "is damaged"),
        (lambda text: text.replace('"shape":[2,2]', '"shape":[1,4]'), "its flows are not"),
        (lambda text: text.replace("channel wired", "os.system"), "is damaged"),
        (lambda text: text.replace('"objective":-', '"objective":"x","was":-'), "is damaged"),
    ],
)
def test_a_damaged_file_is_refused_by_name(saved, damage, message):
    saved.write_text(damage(saved.read_text()))
    with pytest.raises(srra.ModelError, match=f"solution.json: .*{message}"):
        srra.load_solution(saved)


def test_a_failed_write_leaves_nothing_behind(saved):
    folder = saved.parent / "folder"
    folder.mkdir()
    with pytest.raises(srra.SrraError, match="cannot be written"):
        srra.load_solution(saved).save(folder)
    assert sorted(saved.parent.iterdir()) == [folder, saved]
