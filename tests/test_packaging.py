import subprocess
import sys
import tomllib
from fnmatch import fnmatch

import gdl
from tests.conftest import ROOT

SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]


def source_files():
    for package, folder in SETUP["package-dir"].items():
        for path in (ROOT / folder).rglob("*"):
            parts = path.relative_to(ROOT / folder).parts
            if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in parts):
                yield ".".join([package, *parts[:-1]]), path.name


def test_every_folder_is_listed_as_a_package():
    assert sorted({package for package, _ in source_files()}) == sorted(SETUP["packages"])


def test_every_data_file_is_shipped():
    patterns = ["*.py", *SETUP["package-data"]["*"]]
    left_out = [file for file in source_files() if not any(fnmatch(file[1], p) for p in patterns)]
    assert left_out == []


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in gdl.__all__:
        assert getattr(gdl, name).__name__ == name
        assert name in manual


def imported_by(code, folder):
    script = f"{code}\nimport sys; print(*sys.modules)"
    ran = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return set(ran.stdout.splitlines()[-1].split())


def test_importing_gdl_imports_nothing_else_of_it(tmp_path):
    assert [name for name in imported_by("import gdl", tmp_path) if name.startswith("gdl.")] == []


def test_a_small_solve_needs_no_heavy_library_and_no_module_of_the_users(tmp_path):
    for name in ("search", "games", "interpreter"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('not ours')")
    code = "import gdl.cli; assert gdl.cli.run(['solve', 'two_ply_tree']) == 0"
    assert not imported_by(code, tmp_path) & {"numba", "numpy", "llvmlite", "rich", "pydantic"}
