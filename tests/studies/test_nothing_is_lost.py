"""Parts of a run that have the same name do not replace each other."""

import pytest

import verify


def test_two_studies_of_one_kind_keep_their_tables(tmp_path):
    for name, load in (("light", 1), ("heavy", 5)):
        text = f'kind = "winkler-pile"\nelements = []\nhead_load = {load}'
        (tmp_path / f"{name}.toml").write_text(text)
    studies = tmp_path / "light.toml", tmp_path / "heavy.toml"
    tables = verify.run(*studies, out=tmp_path / "out", plots=False, jobs=1).tables
    loads = {name: table["head load"].max() for name, table in tables.items()}
    assert loads == {"winkler-pile-meshes": 1, "heavy-winkler-pile-meshes": 5}
    assert all((tmp_path / f"out/{name}.csv").is_file() for name in tables)


def test_a_studys_table_does_not_replace_the_rates(tmp_path):
    text = 'kind = "p-refinement"\nphysics = "bar"\nsolution = "sin(x)"\nhighest_degree = 3'
    (tmp_path / "rates.toml").write_text(text)
    verify.run(tmp_path / "rates.toml", out=tmp_path / "out", plots=False)
    assert (tmp_path / "out/rates.csv").read_text().startswith("study,element,quantity")
    assert (tmp_path / "out/rates-rates.csv").read_text().startswith("degree,")


def test_a_second_box_with_the_same_element_is_refused(tmp_path):
    box = '[[boxes]]\nphysics = "bar"\nelements = "line2"\ndivisions = [8, 16, 32]\n'
    (tmp_path / "modes.toml").write_text(f'kind = "eigenvalues"\n{box}{box}')
    with pytest.raises(verify.InputError, match=r"boxes\[1\].*another box has line2 bar"):
        verify.run(tmp_path / "modes.toml")
