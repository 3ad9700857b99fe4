"""A job must have run the files that were named, wherever its worker was started."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import verify
from tests.small_studies import small_study
from verify.adapters.settings import Settings
from verify.jobs.journal import FOLDER
from verify.jobs.provenance import digests, unchanged, working_in

CODE = """
import json, sys
from verify.adapters.builtin import BuiltIn

def solve(request):
    return {"solution": FACTOR * BuiltIn().solve(request)["solution"]}

if __name__ == "__main__":
    open(sys.argv[2], "w").write(json.dumps({"unsupported": "factor FACTOR"}))
"""


def write_code(path, factor):
    path.write_text(CODE.replace("FACTOR", str(factor)))


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """Its worker starts beside sound codes, and has them first on its paths."""
    import distributed

    folder = tmp_path_factory.mktemp("worker")
    for name in ("my-code.py", "shadowed.py"):
        write_code(folder / name, 1)
    (folder / "program").write_text('#!/bin/sh\necho \'{"unsupported": "no"}\' > $2')
    (folder / "program").chmod(0o755)
    with ExitStack() as stack:
        cluster = stack.enter_context(
            distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None)
        )
        line = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        line += ["--host=127.0.0.1", "--nthreads=2", "--no-nanny", "--no-dashboard"]
        paths = {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
        worker = stack.enter_context(subprocess.Popen(line, cwd=folder, env=os.environ | paths))
        stack.callback(worker.kill)
        yield cluster.scheduler_address


@pytest.fixture
def run(scheduler, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = small_study(tmp_path).name
    return lambda **more: verify.run(study, scheduler=scheduler, out="out", plots=False, **more)


def test_a_relative_adapter_is_the_one_beside_the_run(run):
    write_code(Path("my-code.py"), 2)
    assert run(adapter="my-code.py:solve").verdict == "fail"
    again = run(adapter="my-code.py:solve", resume=True)
    assert (again.verdict, again.notes) == ("fail", ["Resumed: 1 of 1 jobs were reused."])


def test_so_is_a_file_on_the_command_line(run):
    write_code(Path("my-code.py"), 2)
    results = run(command=f"{Path(sys.executable).as_posix()} my-code.py {{request}} {{response}}")
    assert "factor 2" in results.sections[0].checks[0].message


def test_another_module_of_that_name_is_refused(run):
    write_code(Path("shadowed.py"), 2)
    with pytest.raises(verify.InputError, match=r"shadowed\.py is missing or is not the same"):
        run(adapter="shadowed:solve")


@pytest.mark.skipif(os.name == "nt", reason="runs a shell script")
def test_another_program_of_that_name_is_refused_and_not_kept(run, tmp_path, monkeypatch):
    (tmp_path / "program").write_text("#!/bin/sh\nexit 1")
    (tmp_path / "program").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    with pytest.raises(verify.InputError, match="program is missing or is not the same"):
        run(command="program {request} {response}")
    assert not list(Path("out", FOLDER).glob("*.json"))


def test_another_mesh_at_the_same_path_is_refused(tmp_path):
    mesh, settings = tmp_path / "plate.msh", Settings()
    mesh.write_text("the worker's")
    used = digests(settings, [mesh])
    mesh.write_text("ours")
    with pytest.raises(verify.InputError, match=r"plate\.msh is missing or is not the same"):
        unchanged(digests(settings, [mesh]), used, settings, [mesh])


def test_a_worker_without_the_folder_runs_only_what_it_can_prove(tmp_path):
    with working_in(tmp_path / "absent", Settings()):
        assert Path.cwd().is_dir()
    refusal = pytest.raises(verify.InputError, match="has no folder")
    with refusal, working_in(tmp_path / "absent", Settings("package.module:solve")):
        pass


def test_a_result_of_a_file_that_was_edited_meanwhile_is_not_kept(tmp_path):
    code = tmp_path / "edited.py"
    write_code(code, 1)
    code.write_text(code.read_text() + "open(__file__, 'a').write('# edited')\n")
    results = verify.run(small_study(tmp_path), adapter=code, out=tmp_path / "out", plots=False)
    assert results.verdict == "pass"
    assert not list((tmp_path / "out" / FOLDER).glob("*.json"))


def test_a_remote_worker_with_another_source_is_refused(monkeypatch):
    settings = Settings()
    with monkeypatch.context() as patched:
        patched.setattr("verify.jobs.provenance._own_source", lambda: "another checkout")
        used = digests(settings, [], remote=True)
    with pytest.raises(verify.InputError, match="femverify's own source"):
        unchanged(digests(settings, [], remote=True), used, settings, [])
