"""Builds the C library into the package. That needs Go and a C compiler."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
# A source distribution carries the Go module in a folder of its own. In a checkout it lies above.
MODULE = HERE / "go" if (HERE / "go").is_dir() else HERE.parent
LIBRARY, NOTICES = "./cmd/libvarineq", "./tools/notices"


def go(*arguments: str, **environment: str) -> bytes:
    if shutil.which("go") is None:
        raise SystemExit("building varineq needs Go on the PATH")
    environment = {**os.environ, "CGO_ENABLED": "1", "GOWORK": "off", **environment}
    return subprocess.run(["go", *arguments], cwd=MODULE, env=environment, check=True, stdout=subprocess.PIPE).stdout


def go_sources() -> set[Path]:
    """Return the files of the module that building needs, on any system."""
    files = {MODULE / name for name in ("go.mod", "go.sum", "LICENSE")}
    own_folder = "{{if and .Module .Module.Main}}{{.Dir}}{{end}}"
    for system in ("linux", "darwin", "windows"):
        for folder in go("list", "-deps", "-f", own_folder, LIBRARY, NOTICES, GOOS=system).splitlines():
            files.update(Path(os.fsdecode(folder)).iterdir())
    return {file for file in files if file.is_file() and not file.name.endswith("_test.go")}


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        package = HERE if getattr(self, "editable_mode", False) else Path(self.build_lib).resolve()
        library = package / "varineq" / "libvarineq.so"
        go("build", "-buildmode=c-shared", "-buildvcs=false", "-o", str(library), LIBRARY)
        library.with_suffix(".h").unlink()


class SourcesWithGo(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        for source in go_sources():
            target = Path(base_dir, "go", source.relative_to(MODULE))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)


class BinaryDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


# setuptools looks for licences beside this file, before it runs any command.
shutil.copyfile(MODULE / "LICENSE", HERE / "LICENSE")
(HERE / "THIRD-PARTY.txt").write_bytes(go("run", "-buildvcs=false", NOTICES, LIBRARY))
setup(cmdclass={"build_py": BuildWithLibrary, "sdist": SourcesWithGo}, distclass=BinaryDistribution)
