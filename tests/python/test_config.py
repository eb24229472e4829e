import pytest

from polyqent_smt.main import add_default_config, load_config


def test_defaults_are_added_in_place_and_override_nothing():
    config = {"SAT_heuristic": False}
    assert add_default_config(config) is config
    assert (config["SAT_heuristic"], config["theorem_name"]) == (False, "auto")


def test_the_default_does_not_undo_the_other_name_for_integer_arithmetic():
    assert add_default_config({"int_value": True})["integer_arithmetic"] is True


@pytest.mark.parametrize("text", ["{", "[]"])
def test_a_broken_config_is_an_error(text, tmp_path):
    (tmp_path / "config.json").write_text(text)
    with pytest.raises(ValueError):
        load_config(tmp_path / "config.json")


def test_a_missing_config_is_an_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        load_config(tmp_path / "config.json")
