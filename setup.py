"""Builds libcmsenv with CMake, and puts it into the Python package."""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        package = ROOT / "src/python" if self.editable_mode else Path(self.build_lib)
        # tools/release brings a library that needs none of the system's.
        if "CMSENV_LIBRARY" in os.environ:
            shutil.copy(os.environ["CMSENV_LIBRARY"], package / "cmsenv/libcmsenv.so")
            return
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-DBUILD_TESTING=OFF"], check=True)
            subprocess.run(["cmake", "--build", folder, "--target", "cmsenv", "--parallel",
                            str(os.cpu_count() or 1)], check=True)
            # ctypes loads a path whatever its ending, so the package keeps one name for it.
            built = Path(folder, "libcmsenv.dylib" if sys.platform == "darwin" else "libcmsenv.so")
            shutil.copy(built, package / "cmsenv/libcmsenv.so")


class SourceWithRuntime(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        runtime = Path(base_dir, "asn1/runtime")
        if not runtime.exists():
            subprocess.run([sys.executable, ROOT / "tools/package/runtime.py", runtime], check=True)


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


class BinaryDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


setup(version=re.findall(r"cmsenv VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      distclass=BinaryDistribution,
      cmdclass={"build_py": BuildWithLibrary, "sdist": SourceWithRuntime,
                "bdist_wheel": WheelForAnyPython})
